// SPDX-License-Identifier: LGPL-2.1-or-later
// What a tab of our page shows.
import { until } from './chromium.js';

export function untilState(tab, state) {
    // While the page loads or reloads, there is nothing to ask.
    const read = () => tab.run(() => document.body?.dataset.state).catch(() => undefined);
    return until(`the page is ${state}`, async () => (await read()) === state);
}

export function untilExact(tab) {
    return until('the page says "Exact"', () =>
        tab.run(() => document.getElementById('quality').innerText === 'Exact'),
    );
}

/** The pixels of the canvas, or of a PNG, in RGBA. */
export async function readPixels(tab, png) {
    const { width, height, base64 } = await tab.run(async (encoded) => {
        const source = encoded
            ? await createImageBitmap(new Blob([Uint8Array.from(atob(encoded), (letter) => letter.charCodeAt(0))]))
            : document.getElementById('screen');
        const context = new OffscreenCanvas(source.width, source.height).getContext('2d');
        context.drawImage(source, 0, 0);
        const reader = new FileReader();
        reader.readAsDataURL(new Blob([context.getImageData(0, 0, source.width, source.height).data]));
        await new Promise((resolve) => (reader.onload = resolve));
        return { width: source.width, height: source.height, base64: reader.result.split(',')[1] };
    }, png?.toString('base64'));
    return { width, height, data: Buffer.from(base64, 'base64') };
}

export function rgbaOf({ data }) {
    return data.map((_, i) => (i % 4 === 3 ? 255 : data[i + 2 - 2 * (i % 4)]));
}
