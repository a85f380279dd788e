// SPDX-License-Identifier: LGPL-2.1-or-later
// A decoded picture, shaped like WebCodecs' VideoFrame. Its samples stay in the decoder's memory until it is closed.
import { bytesOf } from './instance.js';

/** @import * as api from './crisp266-decoder.d.ts' */
/** @import { Instance } from './instance.js' */

/**
 * By Crisp266Format, from the first planar one on: the name, and the shifts from luma to chroma positions.
 * @type {[api.PixelFormat, number, number][]}
 */
const FORMATS = [
    ['I444', 0, 0], ['I444', 0, 0], ['I422', 1, 0], ['I420', 1, 1], ['I400', 0, 0],
    ['I444P10', 0, 0], ['I444P10', 0, 0], ['I422P10', 1, 0], ['I420P10', 1, 1], ['I400P10', 0, 0],
];
const FIRST_PLANAR_FORMAT = 8;
const RGBA_BYTES = 4;

// WebCodecs' names for the code points of H.273.
/** @type {Record<number, string | undefined>} */
const PRIMARIES = { 1: 'bt709', 5: 'bt470bg', 6: 'smpte170m', 9: 'bt2020', 12: 'smpte432' };
/** @type {Record<number, string | undefined>} */
const TRANSFERS = { 1: 'bt709', 6: 'smpte170m', 8: 'linear', 13: 'iec61966-2-1', 16: 'pq', 18: 'hlg' };
/** @type {Record<number, string | undefined>} */
const MATRICES = { 0: 'rgb', 1: 'bt709', 5: 'bt470bg', 6: 'smpte170m', 9: 'bt2020-ncl' };

/** @implements {api.VideoFrame} */
export class Frame {
    #instance;
    #result;
    #closed = false;

    /**
     * Takes over one reference to the picture.
     * @param {Instance} instance
     * @param {ReturnType<Instance['receive']>} result
     */
    constructor(instance, result) {
        const aspect = result.aspectWidth && result.aspectHeight ? result.aspectWidth / result.aspectHeight : 1;

        this.#instance = instance;
        this.#result = result;
        this.format = FORMATS[result.format - FIRST_PLANAR_FORMAT][0];
        this.codedWidth = result.width;
        this.codedHeight = result.height;
        this.visibleRect = { x: 0, y: 0, width: result.width, height: result.height };
        this.displayWidth = Math.round(result.width * Math.max(aspect, 1));
        this.displayHeight = Math.round(result.height / Math.min(aspect, 1));
        this.timestamp = Number(instance.exports.tag(result.picture));
        this.colorSpace = {
            primaries: PRIMARIES[result.primaries] ?? null,
            transfer: TRANSFERS[result.transfer] ?? null,
            matrix: MATRICES[result.matrix] ?? null,
            fullRange: Boolean(result.fullRange),
        };
        this.bitDepth = result.bitDepth;
        this.changedRects = result.changedRects;
        this.damage = result.message;
    }

    /** @param {api.CopyToOptions} options */
    allocationSize(options = {}) {
        return this.#planes(options).reduce((sum, plane) => sum + plane.rowBytes * plane.rows, 0);
    }

    /**
     * @param {AllowSharedBufferSource} destination
     * @param {api.CopyToOptions} options
     */
    async copyTo(destination, options = {}) {
        const target = bytesOf(destination);
        if (target.length < this.allocationSize(options)) throw new TypeError('the destination is too small');
        if (options.format === 'RGBA') {
            const rect = this.#checked(options.rect);
            target.set(this.#rgba(rect));
            return [{ offset: 0, stride: rect.width * RGBA_BYTES }];
        }
        const memory = this.#instance.bytes(0);
        let end = 0;
        return this.#planes(options).map(({ address, stride, rowBytes, rows }) => {
            const offset = end;
            for (let from = address; from < address + rows * stride; from += stride, end += rowBytes)
                target.set(memory.subarray(from, from + rowBytes), end);
            return { offset, stride: rowBytes };
        });
    }

    /**
     * @param {CanvasImageData} context
     * @param {readonly api.Rect[]} rects
     */
    drawTo(context, rects = [this.visibleRect]) {
        for (const rect of rects)
            context.putImageData(new ImageData(this.#rgba(this.#checked(rect)), rect.width), rect.x, rect.y);
    }

    clone() {
        this.#checked();
        this.#instance.exports.retain(this.#result.picture);
        return new Frame(this.#instance, this.#result);
    }

    close() {
        if (!this.#closed) this.#instance.exports.release(this.#result.picture);
        this.#closed = true;
    }

    /** @param {api.Rect} rect */
    #checked(rect = this.visibleRect) {
        const { x, y, width, height } = rect;
        if (this.#closed) throw new DOMException('the frame is closed', 'InvalidStateError');
        if (![x, y, width, height].every(Number.isInteger) || x < 0 || y < 0 || width < 1 || height < 1 ||
            x + width > this.#result.width || y + height > this.#result.height)
            throw new TypeError('the rectangle must be whole pixels within the frame');
        return rect;
    }

    /** @param {api.Rect} rect */
    #rgba({ x, y, width, height }) {
        const size = width * height * RGBA_BYTES;
        const address = this.#instance.pixels.reserve(size);
        this.#instance.exports.write_rgba(this.#result.picture, x, y, width, height, address);
        return new Uint8ClampedArray(this.#instance.exports.memory.buffer, address, size);
    }

    /** @param {api.CopyToOptions} options */
    #planes({ rect, format = this.format }) {
        const { x, y, width, height } = this.#checked(rect);
        if (format === 'RGBA') return [{ address: 0, stride: 0, rowBytes: width * RGBA_BYTES, rows: height }];
        if (format !== this.format) throw new DOMException(`cannot convert to ${format}`, 'NotSupportedError');

        const [, chromaShiftX, chromaShiftY] = FORMATS[this.#result.format - FIRST_PLANAR_FORMAT];
        const sampleBytes = this.bitDepth > 8 ? 2 : 1;
        if ((x | width) & chromaShiftX || (y | height) & chromaShiftY)
            throw new TypeError('the rectangle must hold whole chroma samples');
        return this.#result.planes.filter(Boolean).map((start, i) => {
            const [shiftX, shiftY] = i > 0 ? [chromaShiftX, chromaShiftY] : [0, 0];
            const stride = this.#result.strides[i];
            const address = start + (y >> shiftY) * stride + (x >> shiftX) * sampleBytes;
            return { address, stride, rowBytes: (width >> shiftX) * sampleBytes, rows: height >> shiftY };
        });
    }
}
