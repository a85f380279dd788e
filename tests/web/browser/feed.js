// SPDX-License-Identifier: LGPL-2.1-or-later
// A sink on loopback, in a process of crisp266-feed.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

export class Feed {
    #folder = mkdtempSync(join(tmpdir(), 'crisp266-feed-'));
    #files = 0;
    #lines;
    #exit;

    static async start(build, ...properties) {
        const feed = new Feed(build, properties);
        feed.url = await feed.#answer();
        return feed;
    }

    constructor(build, properties) {
        this.process = spawn(join(build, 'tests/web/crisp266-feed'), properties, {
            stdio: ['pipe', 'pipe', 'inherit'],
            env: {
                ...process.env,
                GST_PLUGIN_PATH: join(build, 'gst/web'),
                GST_REGISTRY: join(build, 'tests/web/feed-registry.bin'),
            },
        });
        this.#lines = createInterface(this.process.stdout)[Symbol.asyncIterator]();
        this.#exit = once(this.process, 'exit');
    }

    async #answer() {
        const { value, done } = await this.#lines.next();
        if (done) throw new Error('crisp266-feed has quit');
        return value;
    }

    #ask(...words) {
        this.process.stdin.write(`${words.join('\t')}\n`);
        return this.#answer();
    }

    playFile(path, { format = 'BGRx', width, height, fields = '' }) {
        return this.#ask(
            'play',
            path,
            `video/x-raw,format=${format},width=${width},height=${height},framerate=30/1${fields}`,
        );
    }

    play(picture) {
        const path = join(this.#folder, `${this.#files++}`);
        writeFileSync(path, picture.data);
        return this.playFile(path, picture);
    }

    /** Their id, or 0 if nobody watches. */
    async newestViewer() {
        const stats = (await this.#ask('get', 'stats')).replaceAll('\\', '');
        return Math.max(0, ...[...stats.matchAll(/id=\(uint\)(\d+)/g)].map((match) => Number(match[1])));
    }

    async stop() {
        this.process.stdin.end();
        await this.#exit;
        rmSync(this.#folder, { recursive: true, force: true });
    }
}
