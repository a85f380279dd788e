// SPDX-License-Identifier: LGPL-2.1-or-later
// The H.266 decoder, shaped like WebCodecs' VideoDecoder. crisp266-decoder.d.ts describes it.
import { Frame } from './frame.js';
import { bytesOf, compile, Instance } from './instance.js';

/** @import * as api from './crisp266-decoder.d.ts' */
/** @typedef {{ run(instance: Instance): void, cancel?(reason: DOMException): void }} Step */

const CODECS = /^(vvc1|vvi1|crisp266)(\.|$)/;
const MAX_PIXELS = 35651584;
// Of Crisp266DecoderStatus and Crisp266Error.
const STATUS_PICTURE = 0;
const STATUS_AGAIN = 1;
const ERROR_DAMAGED = 1;
const ERROR_UNSUPPORTED = 2;

/** @param {BufferSource | WebAssembly.Module} [binary] */
export async function load(binary) {
    await compile(binary);
}

/** @param {api.VideoDecoderConfig} config */
function isKnown(config) {
    if (typeof config?.codec !== 'string' || !config.codec) throw new TypeError('the configuration names no codec');
    return CODECS.test(config.codec);
}

/** @param {api.Chunk} chunk */
function copyOf(chunk) {
    if ('data' in chunk) return bytesOf(chunk.data).slice();
    const data = new Uint8Array(chunk.byteLength);
    chunk.copyTo(data);
    return data;
}

/** @implements {api.VideoDecoder} */
export class VideoDecoder extends EventTarget {
    /** @type {CodecState} */
    #state = 'unconfigured';
    /** @type {Step[]} */
    #steps = [];
    /** @type {Instance | undefined} */
    #instance;
    /** @type {api.VideoDecoderConfig} */
    #config = { codec: '' };
    #callbacks;
    #handle = 0;
    #queued = 0;
    #working = false;
    /** @type {((event: Event) => void) | null} */
    ondequeue = null;

    /** @param {api.VideoDecoderConfig} config */
    static async isConfigSupported(config) {
        return { supported: isKnown(config) && (await load().then(() => true, () => false)), config: { ...config } };
    }

    /** @param {api.VideoDecoderInit} init */
    constructor({ output, error }) {
        super();
        if (typeof output !== 'function' || typeof error !== 'function')
            throw new TypeError('output and error must be functions');
        this.#callbacks = { output, error };
        this.addEventListener('dequeue', (event) => this.ondequeue?.(event));
    }

    get state() {
        return this.#state;
    }

    get decodeQueueSize() {
        return this.#queued;
    }

    /** @param {api.VideoDecoderConfig} config */
    configure(config) {
        const known = isKnown(config);
        const copy = { ...config };
        const record = config.description && bytesOf(config.description).slice();

        this.#expect('unconfigured', 'configured');
        this.#state = 'configured';
        this.#enqueue({
            run: (instance) => {
                if (!known) throw new DOMException(`${copy.codec} is not H.266`, 'NotSupportedError');
                this.#open(instance, copy, record);
            },
        });
    }

    /** @param {api.Chunk} chunk */
    decode(chunk) {
        this.#expect('configured');
        const data = copyOf(chunk);
        const tag = BigInt(Math.round(chunk.timestamp));

        this.#queued++;
        this.#enqueue({
            run: (instance) => {
                this.#queued--;
                instance.exports.send(this.#handle, instance.lend(data), data.length, !this.#config.byteStream, tag);
                this.#deliver(instance);
                this.dispatchEvent(new Event('dequeue'));
            },
        });
    }

    /** @returns {Promise<void>} */
    flush() {
        return new Promise((resolve, reject) => {
            this.#expect('configured');
            this.#enqueue({
                run: (instance) => {
                    this.#drain(instance);
                    resolve();
                },
                cancel: reject,
            });
        });
    }

    reset() {
        this.#expect('unconfigured', 'configured');
        this.#stop('unconfigured', new DOMException('the decoder was reset', 'AbortError'));
    }

    close() {
        this.#expect('unconfigured', 'configured');
        this.#stop('closed', new DOMException('the decoder was closed', 'AbortError'));
    }

    /** @param {CodecState[]} states */
    #expect(...states) {
        if (!states.includes(this.#state)) throw new DOMException(`the decoder is ${this.#state}`, 'InvalidStateError');
    }

    /** @param {Step} step */
    #enqueue(step) {
        this.#steps.push(step);
        if (!this.#working) void this.#work();
    }

    async #work() {
        this.#working = true;
        try {
            // Always awaited, so that no callback runs inside the call that led to it.
            const instance = await (this.#instance ?? Instance.create());
            if (this.#state !== 'closed') this.#instance = instance;
            // A step stays in the list while it runs, so that it is cancelled if it fails.
            for (let steps = this.#steps; steps.length > 0; steps = this.#steps) {
                steps[0].run(instance);
                steps.shift();
            }
        } catch (cause) {
            this.#fail(cause);
        } finally {
            this.#working = false;
        }
    }

    /** @param {unknown} cause */
    #fail(cause) {
        const name = this.#instance ? 'EncodingError' : 'NotSupportedError';
        const error =
            cause instanceof DOMException ? cause : new DOMException(this.#instance?.lastWords || String(cause), name);

        if (this.#state === 'closed') return;
        this.#handle = 0; // after a trap, nothing in the instance may be touched
        this.#stop('closed', error);
        this.#callbacks.error(error);
    }

    /**
     * @param {CodecState} state
     * @param {DOMException} reason
     */
    #stop(state, reason) {
        for (const step of this.#steps) step.cancel?.(reason);
        this.#steps = [];
        this.#queued = 0;
        this.#state = state;
        this.#closeHandle();
        if (state === 'closed') this.#instance = undefined;
    }

    #closeHandle() {
        if (this.#handle) this.#instance?.exports.close(this.#handle);
        this.#handle = 0;
    }

    /**
     * @param {Instance} instance
     * @param {api.VideoDecoderConfig} config
     * @param {Uint8Array | undefined} record
     */
    #open(instance, config, record) {
        const { exports } = instance;

        if (this.#handle) this.#drain(instance);
        this.#closeHandle();
        this.#config = config;
        this.#handle = exports.open(Math.min(config.maxPixels ?? 0, MAX_PIXELS), Boolean(config.verifyHash));
        const refusal = record && exports.set_record(this.#handle, instance.lend(record), record.length);
        if (refusal) throw new DOMException(instance.text(refusal), 'NotSupportedError');
    }

    /** @param {Instance} instance */
    #drain(instance) {
        instance.exports.drain(this.#handle);
        this.#deliver(instance);
    }

    /** @param {Instance} instance */
    #deliver(instance) {
        // The output callback may reset or close the decoder.
        while (this.#handle) {
            const result = instance.receive(this.#handle);

            if (result.status === STATUS_AGAIN) return;
            if (result.status === STATUS_PICTURE) {
                this.#output(new Frame(instance, result));
            } else if (result.errorCode !== ERROR_DAMAGED || !this.#config.concealDamage) {
                const name = result.errorCode === ERROR_UNSUPPORTED ? 'NotSupportedError' : 'EncodingError';
                throw new DOMException(result.message ?? '', name);
            }
        }
    }

    /** @param {Frame} frame */
    #output(frame) {
        if (frame.damage && !this.#config.concealDamage) throw new DOMException(frame.damage, 'EncodingError');
        try {
            this.#callbacks.output(frame);
        } catch (fault) {
            // The caller's fault is reported as uncaught, and the stream goes on.
            queueMicrotask(() => {
                throw fault;
            });
        }
    }
}
