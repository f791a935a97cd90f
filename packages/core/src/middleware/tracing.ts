import type { Context, SpanKind } from '@opentelemetry/api';
import { LongeronError, messageOf } from '../errors.js';
import type { Envelope, Middleware } from './middleware.js';

/**
 * Makes an OpenTelemetry span of each publish and each delivery, and carries the trace across the broker in
 * headers. It uses the provider and propagator that the application has registered with `@opentelemetry/api`.
 *
 * @example connect({ url, middleware: [await tracing()] })
 */
export async function tracing(): Promise<Middleware> {
  const api = await import('@opentelemetry/api').catch((cause: unknown) => {
    throw new LongeronError('UNSUPPORTED', 'tracing needs the package @opentelemetry/api; install it', {
      cause,
    });
  });
  const tracer = api.trace.getTracer('longeron');

  async function inSpan(
    operation: string,
    kind: SpanKind,
    { topic, pattern }: Envelope,
    parent: Context,
    work: (context: Context) => void | Promise<void>,
  ): Promise<void> {
    const attributes = {
      'messaging.system': 'longeron',
      'messaging.operation.type': operation,
      'messaging.destination.name': topic,
      'messaging.destination.template': pattern,
    };
    const span = tracer.startSpan(`${operation} ${pattern}`, { kind, attributes }, parent);
    const context = api.trace.setSpan(parent, span);
    try {
      await api.context.with(context, () => work(context));
    } catch (error) {
      span.setStatus({ code: api.SpanStatusCode.ERROR, message: messageOf(error) });
      throw error;
    } finally {
      span.end();
    }
  }

  return {
    publish: (message, next) =>
      inSpan('send', api.SpanKind.PRODUCER, message, api.context.active(), (context) => {
        const headers = { ...message.headers };
        api.propagation.inject(context, headers);
        return next({ ...message, headers });
      }),
    deliver(message, next) {
      const parent = api.propagation.extract(api.ROOT_CONTEXT, message.headers);
      return inSpan('process', api.SpanKind.CONSUMER, message, parent, () => next(message));
    },
  };
}
