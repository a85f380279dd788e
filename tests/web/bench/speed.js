// SPDX-License-Identifier: LGPL-2.1-or-later
// The decoder in Chromium against the native one, in CPU time on one thread.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { Feed } from '../browser/feed.js';
import { untilState } from '../browser/viewing.js';

const RUNS = 3;

function run(command, options, env) {
    const result = spawnSync(command, options, { encoding: 'utf8', env: { ...process.env, ...env } });
    if (result.status !== 0) throw new Error(`${command} failed: ${result.stderr}`);
    return result;
}

function encode(build, { path, format, width, height }, output) {
    const frameBytes = width * height * (format === 'BGRx' ? 4 : 3);
    run(
        'gst-launch-1.0',
        [
            'filesrc',
            `location=${path}`,
            `blocksize=${frameBytes}`,
            '!',
            'rawvideoparse',
            `format=${format.toLowerCase()}`,
            `width=${width}`,
            `height=${height}`,
            'framerate=30/1',
            '!',
            'crisp266enc',
            'extensions=palette-runs+palette-one-switch',
            '!',
            'filesink',
            `location=${output}`,
        ],
        { GST_PLUGIN_PATH: join(build, 'gst') },
    );
}

function timeNative(build, path) {
    const { stderr } = run('bash', [
        '-c',
        'TIMEFORMAT="%3U %3S"; time "$@"',
        'bash',
        join(build, 'tests/crisp266-md5'),
        '--threads',
        '1',
        '--live',
        '--no-md5',
        path,
    ]);
    return stderr
        .trim()
        .split('\n')
        .at(-1)
        .split(' ')
        .reduce((sum, seconds) => sum + 1000 * seconds, 0);
}

/** Runs in the page. With `verify` it returns the last picture. */
async function decodeInPage(verify) {
    const { VideoDecoder } = await import('./crisp266-decoder.js');
    let last;
    const decoder = new VideoDecoder({
        output: (frame) => void ([last] = [frame, last?.close()]),
        error: () => undefined,
    });

    decoder.configure({ codec: 'crisp266' });
    decoder.decode({ timestamp: 0, data: globalThis.stream });
    await decoder.flush();
    decoder.close();
    if (!verify) return null;
    const samples = new Uint8Array(last.allocationSize());
    await last.copyTo(samples);
    return [...new Uint8Array(await crypto.subtle.digest('SHA-1', samples))];
}

async function timeInPage(tab) {
    const busy = async () =>
        (await tab.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'ThreadTime').value;
    const before = await busy();

    await tab.run(decodeInPage, false);
    return 1000 * ((await busy()) - before);
}

/** Every earlier picture goes into the last. */
function digestOfLastPicture(build, path, { width, height }) {
    const script = `"$1" --no-md5 --output /dev/fd/3 "$2" 3>&1 >/dev/null | tail -c ${3 * width * height}`;
    const { stdout } = spawnSync('bash', ['-c', script, 'bash', join(build, 'tests/crisp266-md5'), path], {
        maxBuffer: Infinity,
    });
    return createHash('sha1').update(stdout).digest();
}

async function measure(build, tab, clip, path) {
    const times = { native: Infinity, wasm: Infinity };

    encode(build, clip, path);
    await tab.run(
        (text) => void (globalThis.stream = Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))),
        readFileSync(path, 'base64'),
    );
    // This run also lets Chromium compile what is hot.
    if (!digestOfLastPicture(build, path, clip).equals(Buffer.from(await tab.run(decodeInPage, true))))
        throw new Error(`${clip.name} decodes differently in Chromium`);
    for (let i = 0; i < RUNS; i++) {
        times.native = Math.min(times.native, timeNative(build, path));
        times.wasm = Math.min(times.wasm, await timeInPage(tab));
    }
    return times;
}

export async function speed({ build, chromium, report, allClips }) {
    const folder = mkdtempSync(join(tmpdir(), 'crisp266-speed-'));
    const feed = await Feed.start(build);
    const tab = await chromium.open(feed.url.split('#')[0], { watch: false });
    const binary = readFileSync(join(build, 'codec/decoder/wasm/crisp266-decoder.wasm'));
    const ratios = [];

    report('The decoder, gzipped', `${Math.round(gzipSync(binary).length / 1000)} kB`);
    await untilState(tab, 'wrong'); // with no token the page stays idle
    await tab.send('Performance.enable');
    for (const clip of allClips()) {
        const { native, wasm } = await measure(build, tab, clip, join(folder, 'stream.c266'));
        ratios.push(native / wasm);
        report(
            `Decoding ${clip.name}`,
            `${ratios.at(-1).toFixed(2)} of native: ${Math.round(wasm)} against ${Math.round(native)} ms`,
        );
    }
    const mean = ratios.reduce((product, ratio) => product * ratio, 1) ** (1 / ratios.length);
    report('Decoding, geometric mean', `${mean.toFixed(2)} of native; at least ${Math.min(...ratios).toFixed(2)}`);
    await feed.stop();
    rmSync(folder, { recursive: true });
}
