// SPDX-License-Identifier: LGPL-2.1-or-later
// Places the canvas. All sums count the device's pixels, so that an unscaled picture falls exactly on them.

/** @import { Size } from './worker.js' */

export class Stage {
    #frame;
    #canvas;
    #onChange;
    /** @type {Size | undefined} */
    #picture;
    /** @type {boolean | undefined} */
    #wantsFitted;
    /** Whether the picture is scaled to the window. */
    isFitted = false;
    /** Whether fitting it would change nothing. */
    fillsExactly = false;

    /**
     * @param {HTMLElement} frame
     * @param {HTMLCanvasElement} canvas
     * @param {() => void} onChange
     */
    constructor(frame, canvas, onChange) {
        this.#frame = frame;
        this.#canvas = canvas;
        this.#onChange = onChange;
        new ResizeObserver(() => this.#place()).observe(frame, { box: 'border-box' });
        this.#followPixelRatio();
    }

    /** @param {Size} size */
    setPicture(size) {
        if (size.width === this.#picture?.width && size.height === this.#picture.height) return;
        this.#picture = size;
        this.#canvas.hidden = false;
        this.#place();
    }

    toggle() {
        this.#wantsFitted = !this.isFitted;
        this.#place();
        const { scrollWidth, scrollHeight, clientWidth, clientHeight } = this.#frame;
        this.#frame.scrollTo((scrollWidth - clientWidth) / 2, (scrollHeight - clientHeight) / 2);
    }

    /** A move to another monitor changes the ratio and no size. */
    #followPixelRatio() {
        matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener(
            'change',
            () => {
                this.#followPixelRatio();
                this.#place();
            },
            { once: true },
        );
    }

    #place() {
        if (!this.#picture) return;
        const box = this.#frame.getBoundingClientRect();
        const room = {
            width: Math.round(box.width * devicePixelRatio),
            height: Math.round(box.height * devicePixelRatio),
        };
        const fitting = Math.min(room.width / this.#picture.width, room.height / this.#picture.height);

        this.isFitted = this.#wantsFitted ?? fitting < 1;
        this.fillsExactly = fitting === 1;
        const scale = this.isFitted ? fitting : 1;
        const width = Math.round(this.#picture.width * scale);
        const height = Math.round(this.#picture.height * scale);
        const css = (/** @type {number} */ pixels) => `${Math.max(0, Math.floor(pixels)) / devicePixelRatio}px`;

        Object.assign(this.#canvas.style, {
            width: css(width),
            height: css(height),
            marginLeft: css((room.width - width) / 2),
            marginTop: css((room.height - height) / 2),
        });
        this.#canvas.classList.toggle('unscaled', scale === 1);
        this.#frame.classList.toggle('scrolls', scale > fitting);
        this.#onChange();
    }
}
