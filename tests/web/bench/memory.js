// SPDX-License-Identifier: LGPL-2.1-or-later
// Whether the sink or the page grows, as viewers come and go and as time passes.
import { openSync, readFileSync, readSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { until } from '../browser/chromium.js';
import { Feed } from '../browser/feed.js';
import { Relay } from '../browser/relay.js';
import { untilState } from '../browser/viewing.js';

const VIEWERS = 200;
const READINGS = 10;
const FRAMES = 120;

function cornerOf(clip, size) {
    const [width, height] = size.split('x').map(Number);
    const [planes, pixelBytes] = clip.format === 'BGRx' ? [1, 4] : [3, 1];
    const rowBytes = width * pixelBytes;
    const data = Buffer.alloc(FRAMES * planes * height * rowBytes);
    const file = openSync(clip.path);

    for (let row = 0; row < FRAMES * planes * height; row++) {
        const from = (Math.floor(row / height) * clip.height + (row % height)) * clip.width * pixelBytes;
        readSync(file, data, row * rowBytes, rowBytes, from);
    }
    return { ...clip, width, height, data };
}

/** What is resident and no file, in MB. */
function megabytesOf(pid) {
    return Number(/RssAnon:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
}

async function megabytesOfPage(chromium) {
    const { processInfo } = await chromium.send('SystemInfo.getProcessInfo');
    const renderers = processInfo.filter(({ type }) => type === 'renderer');

    if (renderers.length !== 1) throw new Error('Chromium runs pages of its own, so ours cannot be told apart');
    return megabytesOf(renderers[0].id);
}

async function follow({ chromium, report }, feed, what, step) {
    const readings = { sink: [], page: [] };

    for (let i = 0; i < READINGS; i++) {
        await step();
        // Left alone, Chromium lets garbage gather for a long time.
        for (const tab of chromium.tabs.values()) await tab.send('HeapProfiler.collectGarbage');
        await sleep(1000);
        readings.sink.push(megabytesOf(feed.process.pid));
        readings.page.push(await megabytesOfPage(chromium));
    }
    for (const [side, values] of Object.entries(readings))
        report(`${what}: the ${side} after each tenth`, `${values.map((value) => value.toFixed(1)).join(', ')} MB`);
}

export async function memory(bench) {
    const { size, minutes = 10 } = bench.options;
    const clip = bench.clip();
    const feed = await Feed.start(bench.build);
    const relay = await Relay.start(feed.url);

    await (size ? feed.play(cornerOf(clip, size)) : feed.playFile(clip.path, clip));
    const tab = await bench.chromium.open(relay.url, { watch: false });
    await untilState(tab, 'live');
    // The page comes back as a new viewer, with a new encoder and a new decoder.
    await follow(bench, feed, `${VIEWERS} viewers`, async () => {
        for (let i = 0; i < VIEWERS / READINGS; i++) {
            const before = await feed.newestViewer();
            relay.cut();
            await until('a new viewer is there', async () => (await feed.newestViewer()) > before);
            await untilState(tab, 'live');
        }
        await sleep(2000); // an encoder takes its memory as it needs it
    });
    await follow(bench, feed, `${minutes} minutes`, () => sleep((60000 * minutes) / READINGS));
    await feed.stop();
    relay.stop();
}
