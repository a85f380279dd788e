// SPDX-License-Identifier: LGPL-2.1-or-later
// The decoder's ES module, under Node.
//
// usage: node module.js BUILD_FOLDER
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import { load, VideoDecoder } from '../../codec/decoder/wasm/crisp266-decoder.js';

const MOST_GZIPPED_BYTES = 250000;
const binary = readFileSync(join(process.argv[2], 'codec/decoder/wasm/crisp266-decoder.wasm'));
const readStream = (name) => readFileSync(new URL(`../streams/${name}`, import.meta.url));
const standard = readStream('standard.266');
await load(binary);

function start(config, output = (frame) => frame.close()) {
    const errors = [];
    const decoder = new VideoDecoder({ output, error: (error) => errors.push(error) });
    decoder.configure({ codec: 'vvc1.1.L123', ...config });
    return { decoder, errors };
}

async function decodeAll(data, config) {
    const frames = [];
    const { decoder } = start(config, (frame) => frames.push(frame));
    decoder.decode({ timestamp: 0, data });
    await decoder.flush();
    decoder.close();
    return frames;
}

async function samplesOf(frame, options) {
    const samples = Buffer.alloc(frame.allocationSize(options));
    await frame.copyTo(samples, options);
    return samples;
}

test('the binary is small', () => assert.ok(gzipSync(binary).length <= MOST_GZIPPED_BYTES));

test('every kept stream gives the pictures of the native decoder, however it is cut', async () => {
    for (const line of readStream('md5.txt').toString().trim().split('\n')) {
        const [wanted, name] = line.split(/\s+/);
        const stream = readStream(name);
        const frames = [];
        const { decoder } = start({ byteStream: true, verifyHash: true }, (frame) => frames.push(frame));
        const md5 = createHash('md5');

        for (let at = 0; at < stream.length; at += 333)
            decoder.decode({ timestamp: at, data: stream.subarray(at, at + 333) });
        await decoder.flush();
        for (const frame of frames) md5.update(await samplesOf(frame));
        assert.equal(md5.digest('hex'), wanted, name);
    }
});

test('the changed rectangles alone turn each frame into the next', async () => {
    let canvas;

    for (const frame of await decodeAll(standard)) {
        const stride = 4 * frame.codedWidth;
        canvas ??= Buffer.alloc(stride * frame.codedHeight);
        for (const rect of frame.changedRects) {
            const pixels = await samplesOf(frame, { rect, format: 'RGBA' });
            for (let y = 0; y < rect.height; y++)
                pixels.copy(canvas, (rect.y + y) * stride + 4 * rect.x, 4 * y * rect.width, 4 * (y + 1) * rect.width);
        }
        assert.ok(canvas.equals(await samplesOf(frame, { format: 'RGBA' })));
    }
    assert.ok(canvas);
});

test('calls are queued, chunks are copied, and timestamps come back', async () => {
    const timestamps = [];
    const { decoder } = start({}, (frame) => timestamps.push(frame.timestamp));
    const data = Buffer.from(standard);
    let dequeued = 0;

    decoder.ondequeue = () => dequeued++;
    decoder.decode({ timestamp: -(2 ** 40), byteLength: data.length, copyTo: (target) => target.set(data) });
    decoder.decode({ timestamp: 2 ** 52, data });
    data.fill(0);
    assert.deepEqual([decoder.state, decoder.decodeQueueSize, timestamps], ['configured', 2, []]);
    await decoder.flush();
    assert.deepEqual([decoder.decodeQueueSize, dequeued, [...new Set(timestamps)]], [0, 2, [-(2 ** 40), 2 ** 52]]);
});

test('reset and close cancel what waits, also from the output callback', async () => {
    let frames = 0;
    const { decoder, errors } = start({}, () => ++frames === 1 && decoder.reset());

    decoder.decode({ timestamp: 0, data: standard });
    await assert.rejects(decoder.flush(), { name: 'AbortError' });
    assert.deepEqual([frames, decoder.state], [1, 'unconfigured']);
    assert.throws(() => decoder.decode({ timestamp: 0, data: standard }), { name: 'InvalidStateError' });
    decoder.configure({ codec: 'crisp266' });
    decoder.decode({ timestamp: 0, data: standard });
    await decoder.flush();
    assert.equal(frames, 1 + (await decodeAll(standard)).length);

    const flushed = decoder.flush();
    decoder.close();
    await assert.rejects(flushed, { name: 'AbortError' });
    assert.throws(() => decoder.configure({ codec: 'vvc1' }), { name: 'InvalidStateError' });
    assert.deepEqual(errors, []);
});

test('a frame outlives its decoder, and refuses bad requests', async () => {
    const [frame] = await decodeAll(standard);
    const clone = frame.clone();
    const samples = await samplesOf(frame);

    frame.close();
    frame.close();
    assert.throws(() => frame.allocationSize(), { name: 'InvalidStateError' });
    assert.ok(samples.equals(await samplesOf(clone)));
    await assert.rejects(clone.copyTo(new ArrayBuffer(1)), TypeError);
    assert.throws(() => clone.allocationSize({ rect: { ...clone.visibleRect, x: 2 } }), TypeError);
    assert.throws(() => clone.allocationSize({ format: 'NV12' }), { name: 'NotSupportedError' });
});

test('what cannot be decoded closes the decoder with its cause', async () => {
    const cases = [
        [{ codec: 'avc1.42001e' }, 'NotSupportedError', /not H\.266/],
        [{ description: Uint8Array.of(0xff) }, 'NotSupportedError', /record/],
        [{ maxPixels: 100 }, 'EncodingError', /past the limit/],
    ];

    for (const [config, name, message] of cases) {
        const { decoder, errors } = start(config);
        decoder.decode({ timestamp: 0, data: standard });
        await assert.rejects(decoder.flush(), { name, message });
        assert.deepEqual([decoder.state, errors.length], ['closed', 1]);
    }
    assert.equal((await VideoDecoder.isConfigSupported({ codec: 'vp8' })).supported, false);
    assert.equal((await VideoDecoder.isConfigSupported({ codec: 'vvi1' })).supported, true);
});

test('damage is an error, or is concealed on request, and never traps', async () => {
    let seed = 1;
    let refused = 0;
    let concealed = 0;

    for (let round = 0; round < 30; round++) {
        const damaged = Buffer.from(standard);
        seed = (Math.imul(seed, 1103515245) + 12345) >>> 0;
        damaged[(seed >>> 8) % damaged.length] ^= 1 << (seed >>> 29);
        const expectNoTrap = (error) => assert.doesNotMatch(error.message, /RuntimeError/);

        await decodeAll(damaged).catch((error) => (refused += !expectNoTrap(error)));
        const frames = await decodeAll(damaged, { concealDamage: true }).catch(expectNoTrap);
        concealed += Boolean(frames?.some((frame) => frame.damage));
    }
    assert.ok(refused > 0 && concealed > 0);
});
