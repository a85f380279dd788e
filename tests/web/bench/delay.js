// SPDX-License-Identifier: LGPL-2.1-or-later
// How soon pictures are shown: at the start, and over a narrow link.
import { openSync, readSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Feed } from '../browser/feed.js';
import { Relay } from '../browser/relay.js';
import { readPixels, rgbaOf, untilExact, untilState } from '../browser/viewing.js';

const OPENINGS = 5;
const LINK = { kbits: 2000, roundTripMs: 50 };
const FALLEN_KBITS = 300;

/** Runs in the page. A frame counts as shown at the next refresh, unless a newer one comes before that. */
function recordFrames() {
    let waiting;

    globalThis.shown = [];
    globalThis.Worker = class extends Worker {
        constructor(...parameters) {
            super(...parameters);
            this.addEventListener('message', ({ data }) => {
                if (!data.size) return;
                if (!waiting) {
                    requestAnimationFrame(() => {
                        globalThis.shown.push({
                            ...waiting,
                            at: Date.now(),
                            delay: Date.now() - waiting.captured / 1000,
                        });
                        waiting = undefined;
                    });
                }
                waiting = { ...data.message, bytes: data.bytes + (waiting?.bytes ?? 0) };
            });
        }
    };
}

async function watch(chromium, url, { width, height }) {
    const tab = await chromium.open(url, { view: { width, height }, prepare: recordFrames, watch: false });
    await untilState(tab, 'live');
    return tab;
}

async function framesOf(tab, from = 0, to = Infinity) {
    return (await tab.run(() => globalThis.shown)).filter(({ at }) => at >= from && at < to);
}

function percentile(values, share) {
    return Math.round([...values].sort((a, b) => a - b)[Math.ceil(share * values.length) - 1]);
}

async function summarise(tab, from, to) {
    const frames = await framesOf(tab, from, to);
    const kbits = frames.reduce((sum, { bytes }) => sum + 8 * bytes, 0) / (to - from);
    const delays = frames.map(({ delay }) => delay);

    return (
        `${((1000 * frames.length) / (to - from)).toFixed(1)} frames/s, ${Math.round(kbits)} kbit/s; ` +
        `half within ${percentile(delays, 0.5)} ms, 95% within ${percentile(delays, 0.95)} ms`
    );
}

async function measureStill({ chromium, report }, feed, clip) {
    const data = Buffer.alloc(4 * clip.width * clip.height);

    readSync(openSync(clip.path), data);
    await feed.play({ ...clip, data });
    const tab = await watch(chromium, feed.url, clip);
    await untilExact(tab);
    const equal = (await readPixels(tab)).data.equals(rgbaOf({ data }));
    const exact = (await framesOf(tab)).find((frame) => frame.exact);
    report(
        'A still screen, read back',
        `${equal ? 'equal' : 'DIFFERENT'}, ${exact.at - tab.openedAt} ms after opening`,
    );
}

export async function start(bench) {
    const clip = bench.clip();
    const feed = await Feed.start(bench.build);
    const times = [];

    await feed.playFile(clip.path, clip);
    await sleep(3000); // the browser's own start is not ours
    for (let i = 0; i < OPENINGS; i++) {
        const tab = await watch(bench.chromium, feed.url, clip);
        await sleep(300);
        times.push((await framesOf(tab))[0].at - tab.openedAt);
        await tab.close();
    }
    bench.report(
        'From opening the link to the first picture',
        `${percentile(times, 0.5)} ms; at most ${Math.max(...times)}`,
    );
    if (clip.format === 'BGRx') await measureStill(bench, feed, clip);
    await feed.stop();
}

async function period(milliseconds) {
    const from = Date.now();
    await sleep(milliseconds);
    return [from, Date.now()];
}

/** When the picture on the screen was last a second old. */
function recoveryOf(frames, [from, to]) {
    const ends = [...frames.slice(1).map(({ at }) => at), to];
    return Math.max(0, ...ends.filter((end, i) => end - frames[i].captured / 1000 >= 1000).map((end) => end - from));
}

export async function link({ build, chromium, report, clip: findClip }) {
    const clip = findClip();
    const feed = await Feed.start(build);
    const relays = [await Relay.start(feed.url, LINK), await Relay.start(feed.url, LINK)];

    await feed.playFile(clip.path, clip);
    const first = await watch(chromium, relays[0].url, clip);
    await sleep(2000);
    report(`${clip.name} over 2 Mbit/s and 50 ms`, await summarise(first, ...(await period(16000))));

    const second = await watch(chromium, relays[1].url, clip);
    await sleep(2000);
    const before = await period(8000);
    relays[0].kbits = FALLEN_KBITS;
    const during = await period(10000);
    relays[0].kbits = LINK.kbits;
    await sleep(2000);
    const after = await period(4000);

    const recovery = recoveryOf(await framesOf(first, ...during), during);
    report(
        'The link falls to 300 kbit/s',
        recovery ? `under 1 s again after ${recovery} ms` : 'the delay stays under 1 s',
    );
    report('From 3 s after the fall', await summarise(first, during[0] + 3000, during[1]));
    report('From 2 s after it is back', await summarise(first, ...after));
    report('A second viewer, before the fall', await summarise(second, ...before));
    report('A second viewer, during it', await summarise(second, ...during));
    await feed.stop();
    relays.forEach((relay) => relay.stop());
}
