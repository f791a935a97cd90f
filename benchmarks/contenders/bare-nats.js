import { AckPolicy, connect, StorageType } from 'nats';
import { decode, encode } from '../message.js';

export async function publisher({ url, name, atLeastOnce }) {
  const connection = await connect({ servers: url });
  const subject = `bare.${name}`;
  const sender = atLeastOnce ? connection.jetstream() : connection;
  return (value) => void sender.publish(subject, encode(value));
}

export async function subscriber({ url, name, atLeastOnce }, onValue) {
  const connection = await connect({ servers: url });
  const subject = `bare.${name}`;
  if (!atLeastOnce) {
    connection.subscribe(subject, { callback: (_error, { data }) => onValue(decode(data)) });
    return connection.flush();
  }
  const { streams, consumers } = await connection.jetstreamManager();
  await streams.add({ name, subjects: [subject], storage: StorageType.File });
  await consumers.add(name, { durable_name: name, ack_policy: AckPolicy.Explicit, max_ack_pending: 1000 });
  const consumer = await connection.jetstream().consumers.get(name, name);
  await consumer.consume({
    max_messages: 1000,
    callback(message) {
      onValue(decode(message.data));
      message.ack();
    },
  });
}

export async function server({ url }) {
  const connection = await connect({ servers: url });
  const callback = (_error, message) => message.respond(encode(decode(message.data)));
  connection.subscribe('bare.echo', { queue: 'servers', callback });
  await connection.flush();
}

export async function client({ url }) {
  const connection = await connect({ servers: url });
  return async (value) => decode((await connection.request('bare.echo', encode(value))).data);
}
