// SPDX-License-Identifier: LGPL-2.1-or-later
// Loads the WebAssembly binary, and speaks to one instance of it. exports.h is the other side.

/**
 * @typedef {object} Exports
 * @property {WebAssembly.Memory} memory
 * @property {() => void} _initialize
 * @property {(maxPixels: number, verifyHash: boolean) => number} open
 * @property {(decoder: number) => void} close
 * @property {(size: number) => number} allocate
 * @property {(address: number) => void} free
 * @property {(decoder: number, record: number, size: number) => number} set_record
 * @property {(decoder: number, data: number, size: number, endsAccessUnit: boolean, tag: bigint) => void} send
 * @property {(decoder: number) => void} drain
 * @property {(decoder: number) => number} receive
 * @property {(picture: number) => bigint} tag
 * @property {(picture: number, x: number, y: number, width: number, height: number, pixels: number) => void} write_rgba
 * @property {(picture: number) => void} retain
 * @property {(picture: number) => void} release
 */

const RESULT_WORDS = 22;
const NOT_IMPLEMENTED = 52; // WASI's ENOSYS

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiled;

/** @param {URL} url */
async function fetchAndCompile(url) {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`${url} answers with status ${response.status}`);
    return WebAssembly.compile(await response.arrayBuffer());
}

/**
 * @param {BufferSource | WebAssembly.Module} [binary]
 * @returns {Promise<WebAssembly.Module>}
 */
export function compile(binary) {
    if (binary instanceof WebAssembly.Module) compiled = Promise.resolve(binary);
    else if (binary) compiled = WebAssembly.compile(binary);
    compiled ??= fetchAndCompile(new URL('crisp266-decoder.wasm', import.meta.url));
    return compiled.catch((error) => {
        compiled = undefined; // so that the next call tries again
        throw error;
    });
}

/** @param {AllowSharedBufferSource} source */
export function bytesOf(source) {
    return ArrayBuffer.isView(source)
        ? new Uint8Array(source.buffer, source.byteOffset, source.byteLength)
        : new Uint8Array(source);
}

/** Memory in an instance that is kept from one use to the next. */
class Scratch {
    #exports;
    #address = 0;
    #size = 0;

    /** @param {Exports} exports */
    constructor(exports) {
        this.#exports = exports;
    }

    /** @param {number} size */
    reserve(size) {
        if (size > this.#size || !this.#address) {
            this.#exports.free(this.#address);
            this.#address = size < 2 ** 31 ? this.#exports.allocate(size) : 0;
            this.#size = size;
            if (!this.#address) throw new RangeError(`no memory for ${size} bytes`);
        }
        return this.#address;
    }
}

export class Instance {
    /** What the binary wrote before it aborted. */
    lastWords = '';

    static async create() {
        const module = await compile();
        /** @type {Record<string, (...parameters: number[]) => number>} */
        const wasi = {};
        for (const { name } of WebAssembly.Module.imports(module)) wasi[name] = () => NOT_IMPLEMENTED;
        wasi.fd_write = (_, pieces, count, written) => instance.#write(pieces, count, written);
        const { exports } = await WebAssembly.instantiate(module, { wasi_snapshot_preview1: wasi });
        const instance = new Instance(/** @type {Exports} */ (exports));
        return instance;
    }

    /** @param {Exports} exports */
    constructor(exports) {
        exports._initialize();
        this.exports = exports;
        this.input = new Scratch(exports);
        this.pixels = new Scratch(exports);
    }

    /**
     * A view that lasts until the next call into the binary, which may grow the memory.
     * @param {number} address
     * @param {number} [size]
     */
    bytes(address, size) {
        return new Uint8Array(this.exports.memory.buffer, address, size);
    }

    /**
     * @param {number} address
     * @param {number} count
     */
    words(address, count) {
        return new Int32Array(this.exports.memory.buffer, address, count);
    }

    /** @param {number} address */
    text(address) {
        const bytes = this.bytes(address);
        return new TextDecoder().decode(bytes.subarray(0, bytes.indexOf(0)));
    }

    /** @param {Uint8Array} data */
    lend(data) {
        const address = this.input.reserve(data.length);
        this.bytes(address).set(data);
        return address;
    }

    /**
     * Reads a C266WasmResult.
     * @param {number} decoder
     */
    receive(decoder) {
        const [status, errorCode, message, picture, format, width, height, bitDepth, primaries, transfer, matrix,
            fullRange, aspectWidth, aspectHeight, changes, changeCount, ...layout] =
            this.words(this.exports.receive(decoder), RESULT_WORDS);
        const changedRects = Array.from({ length: changeCount }, (_, i) => {
            const rect = this.words(changes + 16 * i, 4);
            return { x: rect[0], y: rect[1], width: rect[2], height: rect[3] };
        });
        return {
            status, errorCode, picture, format, width, height, bitDepth, primaries, transfer, matrix, fullRange,
            aspectWidth, aspectHeight, changedRects,
            message: message ? this.text(message) : null,
            planes: layout.slice(0, 3),
            strides: layout.slice(3),
        };
    }

    /**
     * @param {number} pieces
     * @param {number} count
     * @param {number} written
     */
    #write(pieces, count, written) {
        let total = 0;
        for (let i = 0; i < count; i++) {
            const [address, size] = this.words(pieces + 8 * i, 2);
            this.lastWords += new TextDecoder().decode(this.bytes(address, size));
            total += size;
        }
        this.words(written, 1)[0] = total;
        return 0;
    }
}
