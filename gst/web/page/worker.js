// SPDX-License-Identifier: LGPL-2.1-or-later
// Decodes, and draws what changed. It answers each message of the sink, in order, once that is on the canvas.
import { load, VideoDecoder } from './crisp266-decoder.js';

/** @import { VideoFrame } from './crisp266-decoder.js' */
/** @import { Message } from './link.js' */
/** @typedef {{ width: number, height: number }} Size */
/** @typedef {{ canvas: OffscreenCanvas } | { stream: number, message: Message }} Request */
/**
 * @typedef {{ type: 'ready' }
 *     | { type: 'unsupported' | 'unloaded' }
 *     | { type: 'broken', stream: number, reason: string }
 *     | { type: 'shown', stream: number, message: Omit<Message, 'data'>, bytes: number, size?: Size }} Reply
 */

/** @type {OffscreenCanvasRenderingContext2D | null} */
let context = null;
/** @type {{ stream: number, decoder: VideoDecoder } | undefined} */
let current;
/** @type {VideoFrame | undefined} */
let latest;
let turn = Promise.resolve();

/** @param {Reply} answer */
function reply(answer) {
    self.postMessage(answer);
}

/** @param {VideoFrame} frame */
function draw(frame) {
    latest?.close();
    latest = frame;
    if (!context) return;
    // Setting the size clears the canvas, but then all of the frame has changed too.
    if (context.canvas.width !== frame.codedWidth || context.canvas.height !== frame.codedHeight)
        Object.assign(context.canvas, { width: frame.codedWidth, height: frame.codedHeight });
    frame.drawTo(context, frame.changedRects);
}

/** @param {number} stream */
function decoderFor(stream) {
    if (current?.stream !== stream) {
        // An old decoder has its memory already. Errors reach us through flush().
        const old = current?.decoder.state === 'configured' ? current.decoder : undefined;
        old?.reset();
        current = { stream, decoder: old ?? new VideoDecoder({ output: draw, error: () => undefined }) };
        current.decoder.configure({ codec: 'crisp266' });
    }
    return current.decoder;
}

/**
 * @param {number} stream
 * @param {Message} whole
 */
async function show(stream, { data, ...message }) {
    const before = latest;
    try {
        const decoder = decoderFor(stream);
        if (data.length > 0)
            decoder.decode({ type: message.keyframe ? 'key' : 'delta', timestamp: message.captured, data });
        await decoder.flush();
    } catch (error) {
        reply({ type: 'broken', stream, reason: String(error) });
        return;
    }
    const size = latest && latest !== before ? { width: latest.displayWidth, height: latest.displayHeight } : undefined;
    reply({ type: 'shown', stream, message, bytes: data.length, size });
}

/** @param {OffscreenCanvas} canvas */
function start(canvas) {
    context = canvas.getContext('2d', { alpha: false });
    // A phone takes the memory of a hidden canvas, and the sink will not send again what has not changed.
    canvas.addEventListener('contextrestored', () => context && latest?.drawTo(context));
    load().then(
        () => reply({ type: context ? 'ready' : 'unsupported' }),
        (error) => {
            const lacksFeature = typeof WebAssembly === 'undefined' || error instanceof WebAssembly.CompileError;
            reply({ type: lacksFeature ? 'unsupported' : 'unloaded' });
        },
    );
}

self.onmessage = (/** @type {MessageEvent<Request>} */ { data }) => {
    if ('canvas' in data) start(data.canvas);
    else turn = turn.then(() => show(data.stream, data.message));
};
