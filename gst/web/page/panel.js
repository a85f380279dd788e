// SPDX-License-Identifier: LGPL-2.1-or-later
// The figures and the buttons. The panel steps aside while it covers the picture and nobody needs it.
import { Stage } from './stage.js';

/** @import { Size } from './worker.js' */

const PERIOD_MS = 1000;
const REST_AFTER_MS = 4000;

/** @param {string} id */
export function element(id) {
    return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @param {number} kbits */
function formatBitrate(kbits) {
    return kbits < 999.5 ? `${Math.round(kbits)} kbit/s` : `${(kbits / 1000).toFixed(1)} Mbit/s`;
}

function toggleFullScreen() {
    const change = document.fullscreenElement
        ? document.exitFullscreen()
        : document.documentElement.requestFullscreen();
    change.catch(() => undefined); // the browser may refuse, and then nothing changes
}

export class Panel {
    #stage;
    #since = performance.now();
    #lastUse = performance.now();
    #bytes = 0;
    #frames = 0;
    #delay = 0;
    /** @type {boolean | undefined} */
    #exact;

    /** @param {HTMLCanvasElement} canvas */
    constructor(canvas) {
        this.#stage = new Stage(element('stage'), canvas, () => this.#labelButtons());
        element('zoom').onclick = canvas.ondblclick = () => this.#stage.toggle();
        element('fullscreen').onclick = toggleFullScreen;
        element('fullscreen').hidden = !document.fullscreenEnabled;
        document.onfullscreenchange = () => this.#labelButtons();
        document.onkeydown = (event) => this.#takeKey(event);
        for (const type of ['pointermove', 'pointerdown', 'keydown']) addEventListener(type, () => this.wake());
        setInterval(() => this.#tick(), PERIOD_MS);
        this.#tick();
    }

    wake() {
        this.#lastUse = performance.now();
        element('panel').classList.remove('resting');
    }

    /** @param {{ message: { exact: boolean, delay: number }, bytes: number, size?: Size }} shown */
    count({ message, bytes, size }) {
        this.#bytes += bytes;
        this.#delay = message.delay;
        if (size) {
            this.#frames++;
            this.#stage.setPicture(size);
        }
        if (message.exact !== this.#exact) {
            this.#exact = message.exact;
            element('quality').textContent = message.exact ? 'Exact' : 'Live';
            element('quality').title = message.exact ? 'Every pixel equals its source' : 'Compressed until it is still';
            element('quality').classList.toggle('exact', message.exact);
        }
    }

    /** @param {KeyboardEvent} event */
    #takeKey(event) {
        if (event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
        if (event.key === 'z') this.#stage.toggle();
        else if (event.key === 'f' && document.fullscreenEnabled) toggleFullScreen();
    }

    #labelButtons() {
        element('zoom').textContent = this.#stage.isFitted ? 'Actual size' : 'Fit to window';
        element('zoom').hidden = this.#stage.fillsExactly;
        element('fullscreen').textContent = document.fullscreenElement ? 'Leave full screen' : 'Full screen';
    }

    #tick() {
        const now = performance.now();
        const elapsed = Math.max(now - this.#since, 1);
        const covers = element('panel').getBoundingClientRect().top < element('screen').getBoundingClientRect().bottom;

        element('bitrate').textContent = formatBitrate((8 * this.#bytes) / elapsed);
        element('framerate').textContent = `${Math.round((1000 * this.#frames) / elapsed)} fps`;
        element('delay').textContent = `${this.#delay || '–'} ms delay`;
        element('panel').classList.toggle('resting', covers && now - this.#lastUse > REST_AFTER_MS);
        this.#since = now;
        this.#bytes = this.#frames = 0;
    }
}
