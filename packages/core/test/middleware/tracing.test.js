import { json, service, topic, tracing } from '@longeron/core';
import { context, propagation, SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { expect } from 'chai';
import { startMosquitto, startNats } from '../../../../test/support/brokers.js';
import { closingBuses, record, until } from '../buses.js';

describe('tracing', () => {
  const open = closingBuses();
  const exporter = new InMemorySpanExporter();
  const spans = (name) => exporter.getFinishedSpans().filter((span) => span.name === name);
  const tracedBus = async (options) => open({ ...options, middleware: [await tracing()] });
  const inSpan = (name, work) =>
    trace.getTracer('test').startActiveSpan(name, (span) => work().finally(() => span.end()));

  /** The names of a span and of all that led to it. */
  function ancestry(span) {
    const parentId = span.parentSpanContext?.spanId;
    const parent = exporter.getFinishedSpans().find((each) => each.spanContext().spanId === parentId);
    return parent ? [...ancestry(parent), span.name] : [span.name];
  }

  before(() => new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register());
  beforeEach(() => exporter.reset());
  after(() => [trace, context, propagation].forEach((api) => api.disable()));

  for (const [name, start] of Object.entries({ Mosquitto: startMosquitto, NATS: startNats })) {
    describe(`on ${name}`, () => {
      let broker;
      before(async () => void (broker = await start()));
      after(() => broker.dispose());

      it("carries each message's own trace to its handler, though the topic is batched", async () => {
        const [publisher, listener] = [
          await tracedBus({ url: broker.url }),
          await tracedBus({ url: broker.url }),
        ];
        const orders = topic('orders/{id}', json(), { batch: true });
        await listener.listen(orders, (value) => inSpan(`work ${value}`, async () => {}));
        await Promise.all(
          [1, 2].map((n) => inSpan(`click ${n}`, () => publisher.publish(orders.with({ id: 'a' }), n))),
        );
        await until(() => spans('process orders/{id}').length === 2);

        for (const n of [1, 2]) {
          const expected = [`click ${n}`, 'send orders/{id}', 'process orders/{id}', `work ${n}`];
          expect(ancestry(spans(`work ${n}`)[0])).to.deep.equal(expected);
        }
        const [{ kind, attributes }] = spans('process orders/{id}');
        expect([kind, attributes['messaging.destination.name']]).to.deep.equal([
          SpanKind.CONSUMER,
          'orders/a',
        ]);
      });

      it('carries a trace to a server, and in the W3C header to anybody', async () => {
        const [caller, server] = [await tracedBus({ url: broker.url }), await tracedBus({ url: broker.url })];
        const double = service('double', json(), json());
        const overheard = await record(await open({ url: broker.url }), double.topic);
        await server.serve(double, (n) => inSpan('work', async () => 2 * n));
        expect(await inSpan('click', () => caller.request(double, 2))).to.equal(4);
        await until(() => overheard.length > 0 && spans('process double').length > 0);
        expect(ancestry(spans('work')[0])).to.deep.equal(['click', 'send double', 'process double', 'work']);
        expect(overheard[0].headers.traceparent).to.include(spans('click')[0].spanContext().traceId);
      });
    });
  }

  it("marks a failed handler's span, and still reports the failure", async () => {
    const bus = await tracedBus();
    const jobs = topic('jobs', json());
    await bus.listen(jobs, () => Promise.reject(new Error('jammed')));
    await bus.publish(jobs, 1);
    await until(() => bus.errors.length > 0);
    expect(spans('process jobs')[0].status).to.deep.equal({ code: SpanStatusCode.ERROR, message: 'jammed' });
    expect(bus.errors[0].code).to.equal('HANDLER_FAILED');
  });
});
