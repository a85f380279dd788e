// SPDX-License-Identifier: LGPL-2.1-or-later
// A link on loopback with a rate and a round trip. Its queue never drops anything, which is the worst case for delay.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';

const PACKET_BYTES = 1448;
const HEADER_BYTES = 52;

/** Writes each piece at its time, in order. Null ends the socket. */
function delayLine(socket) {
    const queue = [];

    function release() {
        while (queue.length > 0 && queue[0].due <= performance.now()) {
            const { piece } = queue.shift();
            if (piece) socket.write(piece);
            else socket.end();
        }
        if (queue.length > 0) setTimeout(release, queue[0].due - performance.now());
    }
    return (piece, due) => queue.push({ piece, due }) === 1 && release();
}

export class Relay {
    /** Towards the viewer, for all connections together. A change holds for what is queued too. */
    kbits;
    #sockets = new Set();
    #bottleneck = [];
    #freeAt = 0;
    #server;

    static async start(url, { kbits = Infinity, roundTripMs = 0 } = {}) {
        const relay = new Relay(Number(new URL(url).port), kbits, roundTripMs / 2);
        await once(relay.#server.listen(0, '127.0.0.1'), 'listening');
        relay.url = Object.assign(new URL(url), { port: relay.#server.address().port }).href;
        return relay;
    }

    constructor(port, kbits, oneWayMs) {
        this.kbits = kbits;
        this.#server = createServer({ allowHalfOpen: true, noDelay: true }, (viewer) => {
            const sink = connect({ port, host: '127.0.0.1', allowHalfOpen: true, noDelay: true });
            const toSink = delayLine(sink);
            const toViewer = delayLine(viewer);
            const deliver = (piece, time) => toViewer(piece, time + oneWayMs);

            viewer.on('data', (data) => toSink(data, performance.now() + oneWayMs));
            viewer.on('end', () => toSink(null, performance.now() + oneWayMs));
            sink.on('data', (data) => {
                for (let i = 0; i < data.length; i += PACKET_BYTES)
                    this.#enqueue(data.subarray(i, i + PACKET_BYTES), deliver);
            });
            sink.on('end', () => this.#enqueue(null, deliver));
            for (const socket of [viewer, sink]) {
                this.#sockets.add(socket);
                socket.on('close', () => this.#sockets.delete(socket));
                socket.on('error', () => [viewer, sink].forEach((side) => side.destroy()));
            }
        });
    }

    #enqueue(piece, deliver) {
        if (this.#bottleneck.push({ piece, deliver, since: performance.now() }) === 1) this.#transmit();
    }

    #transmit() {
        while (this.#bottleneck.length > 0) {
            const { piece, deliver, since } = this.#bottleneck[0];
            const done = Math.max(this.#freeAt, since) + (8 * ((piece?.length ?? 0) + HEADER_BYTES)) / this.kbits;

            if (done > performance.now()) {
                setTimeout(() => this.#transmit(), done - performance.now());
                return;
            }
            this.#freeAt = done;
            this.#bottleneck.shift();
            deliver(piece, done);
        }
    }

    cut() {
        this.#sockets.forEach((socket) => socket.destroy());
    }

    stop() {
        this.#server.close();
        this.cut();
    }
}
