import { connect, protobuf, service, topic } from '@longeron/core';
import { Position } from '../message.js';

const codec = protobuf(Position);
const echo = service('bench/echo', codec, codec);

const topicOf = ({ name, atLeastOnce, batch = false }) =>
  topic(`bench/${name}`, codec, { batch, delivery: atLeastOnce ? 'at-least-once' : 'at-most-once' });

async function open({ url }) {
  const bus = await connect(url);
  bus.errors$.subscribe((error) => {
    throw error;
  });
  return bus;
}

export async function publisher(settings) {
  const bus = await open(settings);
  const position = topicOf(settings);
  if (settings.by === 'next') {
    const subject = bus.subject(position);
    return (value) => subject.next(value);
  }
  // As with the bare clients, the window paces at-least-once messages: nobody waits for each acknowledgement.
  if (settings.atLeastOnce) return (value) => void bus.publish(position, value);
  return (value) => bus.publish(position, value);
}

export async function subscriber(settings, onValue) {
  const bus = await open(settings);
  const other = topic('bench/other/{number}', codec);
  const others = Array.from({ length: settings.otherListeners ?? 0 }, (_, number) => `${number}`);
  await Promise.all(others.map((number) => bus.listen(other.with({ number }), onValue)));
  if (settings.by !== 'next') return void (await bus.listen(topicOf(settings), onValue));
  bus.subject(topicOf(settings)).subscribe(onValue);
  await bus.flush();
}

export async function server(settings) {
  await (await open(settings)).serve(echo, (value) => value);
}

export async function client(settings) {
  const bus = await open(settings);
  return (value) => bus.request(echo, value);
}
