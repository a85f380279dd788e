// SPDX-License-Identifier: LGPL-2.1-or-later
// Drives headless Chromium by its DevTools protocol, over a pipe.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome'];
// Pages that Chromium loads for itself, at more cost in time and memory than ours.
const OWN_PAGES = [
    'InitialWebUI',
    'PreloadTopChromeWebUI',
    'SpareRendererForSitePerProcess',
    'WebUIOmniboxAimPopup',
    'WebUIOmniboxFullPopup',
    'WebUIOmniboxPopup',
    'WebUIReloadButton',
];
// Long, because it is only ever waited out by a test that fails.
const PATIENCE_MS = 120000;

export function findChromium() {
    return NAMES.flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name))).find(
        existsSync,
    );
}

/** Waits until the condition gives something true, and returns that. */
export async function until(what, condition) {
    for (const end = Date.now() + PATIENCE_MS; Date.now() < end; await sleep(50)) {
        const result = await condition();
        if (result) return result;
    }
    throw new Error(`waited in vain until ${what}`);
}

class Tab {
    /** What the page logged as errors, and the addresses that it asked for. */
    errors = [];
    requests = [];

    constructor(browser, targetId, sessionId) {
        Object.assign(this, { browser, targetId, sessionId });
    }

    send(method, params) {
        return this.browser.send(method, params, this.sessionId);
    }

    notice(method, params) {
        if (method === 'Runtime.exceptionThrown') this.errors.push(JSON.stringify(params.exceptionDetails));
        else if (method === 'Runtime.consoleAPICalled') this.errors.push(params.args[0].value);
        else if (method === 'Log.entryAdded' && params.entry.level === 'error') this.errors.push(params.entry.text);
        else if (method === 'Network.requestWillBeSent') this.requests.push(params.request.url);
        else if (method === 'Network.webSocketCreated') this.requests.push(params.url);
    }

    /** Runs the function in the page, as if on a click. */
    async run(action, ...values) {
        const { result, exceptionDetails } = await this.send('Runtime.evaluate', {
            expression: `(${action})(...${JSON.stringify(values)})`,
            awaitPromise: true,
            returnByValue: true,
            userGesture: true,
        });
        if (exceptionDetails) throw new Error(exceptionDetails.exception?.description ?? exceptionDetails.text);
        return result.value;
    }

    resize({ width, height, ratio = 1, mobile = false }) {
        return this.send('Emulation.setDeviceMetricsOverride', { width, height, deviceScaleFactor: ratio, mobile });
    }

    async screenshot() {
        return Buffer.from((await this.send('Page.captureScreenshot', { optimizeForSpeed: true })).data, 'base64');
    }

    close() {
        this.browser.tabs.delete(this.sessionId);
        return this.browser.send('Target.closeTarget', { targetId: this.targetId });
    }
}

export class Chromium {
    tabs = new Map();
    #calls = new Map();
    #lastId = 0;
    #profile = mkdtempSync(join(tmpdir(), 'crisp266-chromium-'));
    #process;

    constructor(options = []) {
        const quiet = [
            '--no-first-run',
            '--disable-quic',
            '--disable-background-networking',
            '--disable-sync',
            '--disable-component-update',
            '--disable-extensions',
            '--disable-dev-shm-usage',
            '--no-proxy-server',
            '--no-startup-window',
            `--disable-features=${OWN_PAGES.join(',')}`,
            '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
        ];
        let unread = '';

        this.#process = spawn(
            findChromium(),
            [
                '--headless',
                '--disable-gpu',
                '--force-color-profile=srgb',
                '--remote-debugging-pipe',
                `--user-data-dir=${this.#profile}`,
                ...quiet,
                ...options,
                ...(process.getuid() === 0 ? ['--no-sandbox'] : []),
            ],
            { stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'pipe'] },
        );
        this.#process.stdio[4].setEncoding('utf8').on('data', (text) => {
            const messages = text.split('\0');
            messages[0] = unread + messages[0];
            unread = messages.pop();
            messages.forEach((message) => this.#take(JSON.parse(message)));
        });
        this.#process.on('exit', () => this.#calls.forEach(({ reject }) => reject(new Error('Chromium has quit'))));
    }

    #take({ id, result, error, method, params, sessionId }) {
        const call = this.#calls.get(id);

        this.#calls.delete(id);
        if (!call) this.tabs.get(sessionId)?.notice(method, params);
        else if (error) call.reject(new Error(error.message));
        else call.resolve(result);
    }

    send(method, params, sessionId) {
        const id = ++this.#lastId;
        this.#process.stdio[3].write(`${JSON.stringify({ id, method, params, sessionId })}\0`);
        return new Promise((resolve, reject) => this.#calls.set(id, { resolve, reject }));
    }

    /** Each in a window of its own, so that all are visible. `prepare` runs in the page before its own scripts. */
    async open(url, { view, prepare, watch = true } = {}) {
        const { targetId } = await this.send('Target.createTarget', { url: 'about:blank', newWindow: true });
        const { sessionId } = await this.send('Target.attachToTarget', { targetId, flatten: true });
        const tab = new Tab(this, targetId, sessionId);

        this.tabs.set(sessionId, tab);
        for (const domain of watch ? ['Page', 'Runtime', 'Log', 'Network'] : ['Page'])
            await tab.send(`${domain}.enable`);
        if (view) await tab.resize(view);
        if (prepare) await tab.send('Page.addScriptToEvaluateOnNewDocument', { source: `(${prepare})()` });
        tab.openedAt = Date.now();
        await tab.send('Page.navigate', { url });
        return tab;
    }

    async quit() {
        const exit = once(this.#process, 'exit');
        this.send('Browser.close').catch(() => undefined);
        await exit;
        rmSync(this.#profile, { recursive: true, force: true, maxRetries: 10 });
    }
}
