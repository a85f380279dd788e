// SPDX-License-Identifier: LGPL-2.1-or-later
// The H.266 decoder in WebAssembly, shaped like WebCodecs. It works on the calling thread, so use it in a worker.

/**
 * Compiles the binary ahead of its first use. By default that is fetched from crisp266-decoder.wasm beside this module;
 * under Node, or with a bundler, pass it.
 */
export function load(binary?: BufferSource | WebAssembly.Module): Promise<void>;

export interface VideoDecoderConfig {
    /** "vvc1" or "vvi1", with any suffix, or "crisp266". Each takes the extensions too. */
    codec: string;
    /** A VvcDecoderConfigurationRecord. With it NAL units have length prefixes, and without it start codes. */
    description?: AllowSharedBufferSource;
    /** Pictures always come out as early as the stream allows. */
    optimizeForLatency?: boolean;

    // Beyond WebCodecs:
    /** Chunks may be cut anywhere. Otherwise each ends with a whole access unit. */
    byteStream?: boolean;
    /** Larger pictures are refused before memory is taken for them. */
    maxPixels?: number;
    /** A picture that differs from its hash SEI message counts as damaged. */
    verifyHash?: boolean;
    /** Damage is concealed and named in the frames that it touches. Otherwise it is an error. */
    concealDamage?: boolean;
}

/** An EncodedVideoChunk, or what would be passed to its constructor. Timestamps are whole numbers. */
export type Chunk =
    | { type?: 'key' | 'delta'; timestamp: number; data: AllowSharedBufferSource }
    | { type?: 'key' | 'delta'; timestamp: number; byteLength: number; copyTo(destination: Uint8Array): void };

/** With the matrix "rgb", the planes of I444 are G, B and R. I400 is luma alone. */
export type PixelFormat = `I${400 | 420 | 422 | 444}${'' | 'P10'}`;

export interface Rect {
    readonly x: number;
    readonly y: number;
    readonly width: number;
    readonly height: number;
}

export interface CopyToOptions {
    rect?: Rect;
    /** The frame's own format, or RGBA. */
    format?: PixelFormat | 'RGBA';
}

/** Close each frame: that alone gives its memory back to the decoder. */
export interface VideoFrame {
    readonly format: PixelFormat;
    /** Frames are cropped already, so all of this size is visible. */
    readonly codedWidth: number;
    readonly codedHeight: number;
    readonly visibleRect: Rect;
    readonly displayWidth: number;
    readonly displayHeight: number;
    /** Of the chunk in which the picture began. */
    readonly timestamp: number;
    readonly colorSpace: {
        readonly primaries: string | null;
        readonly transfer: string | null;
        readonly matrix: string | null;
        readonly fullRange: boolean;
    };
    allocationSize(options?: CopyToOptions): number;
    /** Writes the planes one after the other, with no padding. */
    copyTo(destination: AllowSharedBufferSource, options?: CopyToOptions): Promise<PlaneLayout[]>;
    clone(): VideoFrame;
    close(): void;

    // Beyond WebCodecs:
    /** 8 to 10. Samples of 9 bits lie in a P10 format unscaled. */
    readonly bitDepth: number;
    /** Outside these, the frame equals the one that was output before it. */
    readonly changedRects: readonly Rect[];
    /** Why samples may be wrong; only with concealDamage. */
    readonly damage: string | null;
    /** Puts all of the frame, or these parts, into a 2D canvas of its size. */
    drawTo(context: CanvasImageData, rects?: readonly Rect[]): void;
}

export interface VideoDecoderInit {
    output(frame: VideoFrame): void;
    /** The decoder is closed by then. The name is NotSupportedError or EncodingError. */
    error(error: DOMException): void;
}

export class VideoDecoder extends EventTarget {
    static isConfigSupported(config: VideoDecoderConfig): Promise<{ supported: boolean; config: VideoDecoderConfig }>;
    constructor(init: VideoDecoderInit);
    readonly state: CodecState;
    readonly decodeQueueSize: number;
    ondequeue: ((event: Event) => void) | null;
    configure(config: VideoDecoderConfig): void;
    /** Copies the chunk. */
    decode(chunk: Chunk): void;
    /** Resolves once every picture is out. Unlike in WebCodecs, no keyframe has to follow. */
    flush(): Promise<void>;
    reset(): void;
    close(): void;
}
