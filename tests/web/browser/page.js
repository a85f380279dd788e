// SPDX-License-Identifier: LGPL-2.1-or-later
// The page, in Chromium.
//
// usage: node page.js BUILD_FOLDER
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Chromium, findChromium, until } from './chromium.js';
import { Feed } from './feed.js';
import { Relay } from './relay.js';
import { readPixels, rgbaOf, untilExact, untilState } from './viewing.js';

const SKIPPED = 77;
const VIEW = { width: 800, height: 600 };
const build = process.argv[2];

if (!findChromium()) {
    console.log('There is no Chromium on the path.');
    process.exit(SKIPPED);
}
const chromium = new Chromium();

/** Coloured single pixels on a gradient, which any scaling or subsampling would spoil. */
function desktop(width, height, seed = 1) {
    const data = Buffer.alloc(4 * width * height);
    for (let i = 0; i < width * height; i++) {
        seed = (Math.imul(seed, 1103515245) + 12345) >>> 0;
        data.writeUInt32LE(seed >>> 29 ? ((i % width) & 255) * 0x010001 + 0x8000 : seed >>> 5, 4 * i);
    }
    return { width, height, data };
}

async function share(t, picture, ...properties) {
    const feed = await Feed.start(build, 'timeout=600000', ...properties);
    t.after(() => feed.stop());
    if (picture) await feed.play(picture);
    return feed;
}

async function open(t, url, options = { view: VIEW }, browser = chromium) {
    const tab = await browser.open(url, options);
    t.after(() => browser.tabs.has(tab.sessionId) && tab.close());
    await until('the page is there', () => tab.run(() => Boolean(document.getElementById('panel'))).catch(() => false));
    return tab;
}

function untilShows(tab, picture) {
    const wanted = rgbaOf(picture);
    return until('the canvas equals the source', async () => (await readPixels(tab)).data.equals(wanted));
}

const headline = (tab) => tab.run(() => document.getElementById('notice').innerText.split('\n')[0]);
const click = (tab, id) => tab.run((name) => document.getElementById(name).click(), id);
const canvasBox = (tab) => tab.run(() => document.getElementById('screen').getBoundingClientRect().toJSON());

test('a still screen becomes exact, from this server alone, and the token stays out of requests', async (t) => {
    const picture = desktop(322, 201);
    const feed = await share(t, picture);
    const tab = await open(t, feed.url);

    await untilExact(tab);
    await untilShows(tab, picture);
    await until('the figures are there', async () =>
        /\d+ kbit\/s\s+\d+ fps\s+\d+ ms delay/.test(await tab.run(() => document.getElementById('figures').innerText)),
    );
    assert.deepEqual(tab.errors, []);
    assert.ok(tab.requests.length > 4);
    for (const request of tab.requests) {
        assert.equal(new URL(request).host, new URL(feed.url).host);
        assert.ok(!request.includes(new URL(feed.url).hash.slice(1)));
    }
});

test('it waits for a picture, follows changes and sizes, and tells of the end', async (t) => {
    const feed = await share(t, null);
    const tab = await open(t, feed.url);
    const marked = desktop(320, 200);

    await untilState(tab, 'waiting');
    marked.data.fill(0, 4 * (320 * 150 + 200), 4 * (320 * 150 + 210));
    for (const picture of [desktop(320, 200), marked, desktop(130, 270, 2)]) {
        await feed.play(picture);
        await untilState(tab, 'live');
        await untilShows(tab, picture);
    }
    await until('the canvas has the new size', async () => (await canvasBox(tab)).width === 130);
    await feed.stop();
    await untilState(tab, 'ended');
    assert.equal(await headline(tab), 'The sharing has ended');
    assert.deepEqual(tab.errors, []);
});

test('colours are right for each matrix, range and depth', async (t) => {
    const colour = [200, 60, 120];
    const feed = await share(t, null);
    const tab = await open(t, feed.url);
    const cases = [
        { format: 'I420', colorimetry: 'bt601', kr: 0.299, kb: 0.114, chroma: 1 / 4 },
        { format: 'Y42B', colorimetry: 'bt709', kr: 0.2126, kb: 0.0722, chroma: 1 / 2 },
        { format: 'Y444', colorimetry: '1:4:0:0', kr: 0.299, kb: 0.114, chroma: 1, full: true },
        { format: 'I420_10LE', colorimetry: 'bt2020-10', kr: 0.2627, kb: 0.0593, chroma: 1 / 4, step: 4 },
    ];

    for (const [index, { format, colorimetry, kr, kb, chroma, full, step = 1 }] of cases.entries()) {
        const width = 64 + 16 * index;
        const [r, g, b] = colour.map((value) => value / 255);
        const y = kr * r + (1 - kr - kb) * g + kb * b;
        const plane = (part, value) => Array(width * 64 * part).fill(Math.round(value * step));
        const difference = (value) => plane(chroma, 128 + (full ? 255 : 224) * value);
        const samples = [
            ...plane(1, full ? 255 * y : 16 + 219 * y),
            ...difference((b - y) / (2 - 2 * kb)),
            ...difference((r - y) / (2 - 2 * kr)),
        ];
        const data = step > 1 ? Uint16Array.from(samples) : Uint8Array.from(samples);

        await feed.play({ data, format, width, height: 64, fields: `,colorimetry=${colorimetry}` });
        await untilState(tab, 'live');
        await until(`${format} is shown in its colour`, async () => {
            const shown = await readPixels(tab);
            return (
                shown.width === width && shown.data.every((value, i) => Math.abs(value - [...colour, 255][i % 4]) <= 1)
            );
        });
    }
});

test('a picture that fits falls on the pixels of the device', async (t) => {
    const picture = desktop(321, 151);
    const feed = await share(t, picture);
    // Emulation would scale a finished layout. This is what a monitor at 125% does.
    const scaled = new Chromium(['--force-device-scale-factor=1.25', '--window-size=801,603']);

    try {
        const tab = await scaled.open(feed.url);
        await untilState(tab, 'live');
        await untilShows(tab, picture);
        assert.equal(await tab.run(() => devicePixelRatio), 1.25);
        const box = await canvasBox(tab);
        const wanted = rgbaOf(picture);
        await until('the screen holds the picture', async () => {
            const { data, width } = await readPixels(tab, await tab.screenshot());
            const row = (y) => data.subarray(4 * ((Math.round(1.25 * box.y) + y) * width + Math.round(1.25 * box.x)));
            return Buffer.concat(Array.from({ length: 151 }, (_, y) => row(y).subarray(0, 4 * 321))).equals(wanted);
        });
    } finally {
        await scaled.quit();
    }
});

test('on a phone it is fitted, can be switched to its own size, and fills the screen', async (t) => {
    const feed = await share(t, desktop(800, 64));
    const tab = await open(t, feed.url, { view: { width: 320, height: 600, ratio: 2, mobile: true } });

    await untilState(tab, 'live');
    assert.equal((await canvasBox(tab)).width, 320);
    const panel = await tab.run(() => document.getElementById('figures').getBoundingClientRect().toJSON());
    assert.ok(panel.left >= 0 && panel.right <= 320);
    await click(tab, 'zoom');
    assert.equal((await canvasBox(tab)).width, 400);
    await click(tab, 'zoom');
    assert.equal((await canvasBox(tab)).width, 320);
    await click(tab, 'fullscreen');
    await until('it fills the screen', () => tab.run(() => Boolean(document.fullscreenElement)));
});

test('a wrong link says so and shows nothing, and the right one then works', async (t) => {
    const feed = await share(t, desktop(64, 64), 'token="a <b> & ü#%"');

    for (const url of [feed.url.split('#')[0], `${feed.url}x`, `${feed.url}%`]) {
        const tab = await open(t, url);
        await untilState(tab, 'wrong');
        assert.equal(await headline(tab), 'This link is wrong');
        assert.equal((await canvasBox(tab)).width, 0);
        await tab.send('Page.navigate', { url: feed.url });
        await untilState(tab, 'live');
        await tab.close();
    }
});

test('a full room says so, and lets in when somebody leaves', async (t) => {
    const feed = await share(t, desktop(64, 64), 'max-viewers=1');
    const first = await open(t, feed.url);

    await untilState(first, 'live');
    const second = await open(t, feed.url);
    await untilState(second, 'full');
    assert.equal(await headline(second), 'The room is full');
    await first.close();
    await untilState(second, 'live');
});

test('it reconnects by itself, to the newest picture', async (t) => {
    const feed = await share(t, desktop(128, 64));
    const relay = await Relay.start(feed.url);
    t.after(() => relay.stop());
    const tab = await open(t, relay.url);

    await untilState(tab, 'live');
    await tab.run(() => {
        globalThis.states = [];
        new MutationObserver(() => globalThis.states.push(document.body.dataset.state)).observe(document.body, {
            attributes: true,
        });
    });
    relay.cut();
    await feed.play(desktop(128, 64, 2));
    await untilShows(tab, desktop(128, 64, 2));
    await untilState(tab, 'live');
    assert.equal((await tab.run(() => globalThis.states))[0], 'lost');
});

test('Chromium quits', () => chromium.quit());
