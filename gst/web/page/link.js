// SPDX-License-Identifier: LGPL-2.1-or-later
// One WebSocket to the sink. gstcrisp266webprotocol.h is the other side.
// It lives on the page's thread, so that a busy decoder does not pass for a slow network.

/** @typedef {'wrong' | 'full' | 'ended' | 'failed' | 'lost'} Ending */
/**
 * @typedef {object} Message
 * @property {number} id
 * @property {boolean} keyframe
 * @property {boolean} exact
 * @property {number} delay milliseconds
 * @property {number} captured microseconds since 1970
 * @property {Uint8Array<ArrayBuffer>} data empty in a heartbeat
 */

const HEADER_BYTES = 16;
const MAX_TOKEN_BYTES = 256;
const FLAG_KEYFRAME = 1;
const FLAG_EXACT = 2;
const RECEIVED = 1;
const SHOWN = 2;
/** @type {Record<number, Ending | undefined>} */
const ENDINGS = { 4001: 'wrong', 4002: 'full', 4003: 'ended', 4004: 'failed' };
// The sink sends something every second, but a large frame on a slow link takes longer.
const LONGEST_SILENCE_MS = 15000;

/** The token in the page's address, or null if that can hold none. */
export function readToken() {
    try {
        const token = decodeURIComponent(location.hash.slice(1));
        return token && new TextEncoder().encode(token).length <= MAX_TOKEN_BYTES ? token : null;
    } catch {
        return null;
    }
}

/**
 * @param {ArrayBuffer} buffer
 * @returns {Message}
 */
function parse(buffer) {
    const header = new DataView(buffer);
    const flags = header.getUint16(4, true);
    return {
        id: header.getUint32(0, true),
        keyframe: Boolean(flags & FLAG_KEYFRAME),
        exact: Boolean(flags & FLAG_EXACT),
        delay: header.getUint16(6, true),
        captured: Number(header.getBigInt64(8, true)),
        data: new Uint8Array(buffer, HEADER_BYTES),
    };
}

export class Link {
    #socket;
    #onEnd;
    #watchdog = 0;

    /**
     * @param {string} token
     * @param {(message: Message) => void} onMessage
     * @param {(ending: Ending) => void} onEnd is called once
     */
    constructor(token, onMessage, onEnd) {
        const url = new URL('stream', location.href);
        url.protocol = url.protocol.replace('http', 'ws');

        this.#onEnd = onEnd;
        this.#socket = new WebSocket(url);
        this.#socket.binaryType = 'arraybuffer';
        this.#socket.onopen = () => this.#socket.send(token);
        this.#socket.onclose = ({ code }) => this.end(ENDINGS[code] ?? 'lost');
        this.#socket.onmessage = (/** @type {MessageEvent<ArrayBuffer>} */ { data }) => {
            const message = parse(data);
            this.#acknowledge(RECEIVED, message.id);
            this.#watch();
            onMessage(message);
        };
        this.#watch();
    }

    /** @param {number} id */
    shown(id) {
        this.#acknowledge(SHOWN, id);
    }

    /** @param {Ending} ending */
    end(ending) {
        clearTimeout(this.#watchdog);
        this.#socket.onopen = this.#socket.onclose = this.#socket.onmessage = null;
        this.#socket.close();
        this.#onEnd(ending);
    }

    #watch() {
        clearTimeout(this.#watchdog);
        this.#watchdog = setTimeout(() => this.end('lost'), LONGEST_SILENCE_MS);
    }

    /**
     * @param {number} kind
     * @param {number} id
     */
    #acknowledge(kind, id) {
        const ack = new DataView(new ArrayBuffer(5));
        ack.setUint8(0, kind);
        ack.setUint32(1, id, true);
        if (this.#socket.readyState === WebSocket.OPEN) this.#socket.send(ack);
    }
}
