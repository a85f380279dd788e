/* SPDX-License-Identifier: LGPL-2.1-or-later */
// Does what crisp266-md5 does, with the browser's decoder: node md5.mjs BINARY [--verify] STREAM
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import process from 'node:process';

import { load, VideoDecoder } from '../../codec/decoder/wasm/crisp266-decoder.js';

const [binary, ...options] = process.argv.slice(2);
const stream = options.pop();
const md5 = createHash('md5');
let pictures = 0;

await load(readFileSync(binary));
const decoder = new VideoDecoder({
    output(frame) {
        const samples = new Uint8Array(frame.allocationSize());

        frame.copyTo(samples);
        frame.close();
        md5.update(samples);
        pictures++;
    },
    error(error) {
        process.stderr.write(`${error.message}\n`);
        process.exit(1);
    },
});
decoder.configure({ codec: 'vvc1', byteStream: true, verifyHash: options.includes('--verify') });
decoder.decode({ timestamp: 0, data: readFileSync(stream) });
await decoder.flush();
process.stdout.write(`${md5.digest('hex')}  ${stream}  ${pictures} pictures, 0 verified\n`);
