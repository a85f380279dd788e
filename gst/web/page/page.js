// SPDX-License-Identifier: LGPL-2.1-or-later
// The page's states, and the way from the link to the worker.
import { Link, readToken } from './link.js';
import { element, Panel } from './panel.js';

/** @import { Ending, Message } from './link.js' */
/** @import { Reply, Request } from './worker.js' */

const NOTICES = {
    connecting: ['Connecting…', ''],
    waiting: ['Waiting for the screen…', 'You are connected, but there is no picture yet.'],
    live: ['', ''],
    lost: ['The connection is lost', 'This page reconnects by itself.'],
    full: ['The room is full', 'Too many people are watching. You get in as soon as somebody leaves.'],
    wrong: ['This link is wrong', 'It is incomplete or out of date. Ask for it again, with the part after the # sign.'],
    ended: ['The sharing has ended', 'You can close this tab.'],
    failed: [
        'The screen cannot be sent',
        'Something went wrong on the computer that shares it, which tells the reason.',
    ],
    unloaded: ['The page did not load completely', 'Check your connection.'],
    unsupported: [
        'This browser cannot show the screen',
        'It needs WebAssembly with SIMD, as in current versions of Chrome, Edge, Firefox and Safari.',
    ],
};
/** @typedef {keyof typeof NOTICES} State */

const FIRST_RETRY_MS = 250;
const LAST_RETRY_MS = 4000;

const canvas = /** @type {HTMLCanvasElement} */ (element('screen'));
const panel = new Panel(canvas);
/** @type {Link | undefined} */
let link;
/** Counts the links, so that what the worker still says about an old one is ignored. */
let stream = 0;
let retryMs = FIRST_RETRY_MS;

/** @param {State} state */
function enter(state) {
    if (document.body.dataset.state === state) return;
    document.body.dataset.state = state;
    [element('headline').textContent, element('advice').textContent] = NOTICES[state];
    element('retry').hidden = state !== 'failed' && state !== 'unloaded';
    document.title = state === 'live' ? 'Shared screen' : NOTICES[state][0];
    panel.wake();
}

/**
 * @param {Worker} worker
 * @param {Request} request
 * @param {Transferable} transferred
 */
function ask(worker, request, transferred) {
    worker.postMessage(request, [transferred]);
}

/**
 * @param {Worker} worker
 * @param {string} token
 */
function connect(worker, token) {
    /** @param {Message} message */
    function forward(message) {
        if (document.body.dataset.state !== 'live') enter('waiting');
        ask(worker, { stream, message }, message.data.buffer);
    }

    /** @param {Ending} ending */
    function end(ending) {
        stream++;
        enter(ending);
        if (ending !== 'lost' && ending !== 'full') return;
        setTimeout(() => connect(worker, token), retryMs);
        retryMs = Math.min(2 * retryMs, LAST_RETRY_MS);
    }

    link = new Link(token, forward, end);
}

/**
 * @param {Worker} worker
 * @param {string} token
 * @param {Reply} reply
 */
function takeReply(worker, token, reply) {
    if ('stream' in reply && reply.stream !== stream) return;
    if (reply.type === 'ready') {
        connect(worker, token);
    } else if (reply.type === 'shown') {
        link?.shown(reply.message.id);
        panel.count(reply);
        if (reply.size) {
            enter('live');
            retryMs = FIRST_RETRY_MS;
        }
    } else if (reply.type === 'broken') {
        console.error(reply.reason);
        link?.end('lost'); // a new link starts with a keyframe
    } else {
        enter(reply.type);
    }
}

/** @param {string} token */
function start(token) {
    const worker = new Worker('worker.js', { type: 'module' });
    const offscreen = canvas.transferControlToOffscreen();

    worker.onmessage = (/** @type {MessageEvent<Reply>} */ { data }) => takeReply(worker, token, data);
    worker.onerror = () => link ?? enter('unloaded');
    ask(worker, { canvas: offscreen }, offscreen);
}

element('retry').onclick = onhashchange = () => location.reload();
const pageToken = readToken();
if (!pageToken) enter('wrong');
else if (typeof OffscreenCanvas === 'undefined') enter('unsupported');
else start(pageToken);
