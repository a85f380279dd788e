// SPDX-License-Identifier: LGPL-2.1-or-later
// Runs the checks that the script "run" describes.
import { readdirSync } from 'node:fs';
import { join, parse } from 'node:path';
import { parseArgs } from 'node:util';
import { Chromium } from '../browser/chromium.js';
import { link, start } from './delay.js';
import { memory } from './memory.js';
import { speed } from './speed.js';

const CHECKS = { start, link, speed, memory };
// In order of preference.
const FORMATS = { '.bgr0': 'BGRx', '.yuv444p': 'Y444' };

const {
    values: options,
    positionals: [build, folder, ...chosen],
} = parseArgs({
    allowPositionals: true,
    options: Object.fromEntries(['clip', 'clips', 'minutes', 'size'].map((name) => [name, { type: 'string' }])),
});

function findClip(name) {
    const suffix = Object.keys(FORMATS).find((each) => readdirSync(folder).includes(name + each));
    if (!suffix) throw new Error(`${folder} has no raw clip named ${name}`);
    return { name, path: join(folder, name + suffix), format: FORMATS[suffix], width: 1920, height: 1080 };
}

function allClips() {
    const names = readdirSync(folder)
        .map(parse)
        .filter(({ ext }) => ext in FORMATS)
        .map(({ name }) => name);
    return (options.clips?.split(',') ?? [...new Set(names)]).map(findClip);
}

for (const name of chosen.length > 0 ? chosen : ['start', 'link', 'speed']) {
    if (!(name in CHECKS)) throw new Error(`there is no check named ${name}`);
    const chromium = new Chromium();
    const report = (what, value) => console.log(`| ${what} | ${value} |`);

    try {
        await CHECKS[name]({
            build,
            chromium,
            options,
            report,
            allClips,
            clip: () => findClip(options.clip ?? 'browser'),
        });
    } finally {
        await chromium.quit();
    }
}
