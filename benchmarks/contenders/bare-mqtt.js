import mqtt from 'mqtt';
import { decode, encode } from '../message.js';

async function open({ url, nagle = false }, options) {
  const connection = await mqtt.connectAsync(url, { protocolVersion: 5, ...options });
  connection.stream.setNoDelay(!nagle);
  return connection;
}

export async function publisher(settings) {
  const connection = await open(settings);
  const topic = `bare/${settings.name}`;
  const options = { qos: settings.atLeastOnce ? 1 : 0 };
  return (value) => void connection.publish(topic, encode(value), options);
}

export async function subscriber(settings, onValue) {
  const { name, atLeastOnce } = settings;
  const session = {
    clientId: name,
    clean: false,
    properties: { sessionExpiryInterval: 60, receiveMaximum: 1000 },
  };
  const connection = await open(settings, atLeastOnce && session);
  connection.on('message', (_topic, payload) => onValue(decode(payload)));
  await connection.subscribeAsync(`bare/${name}`, { qos: atLeastOnce ? 1 : 0 });
}

export async function server(settings) {
  const connection = await open(settings);
  connection.on('message', (_topic, payload, { properties: { responseTopic, correlationData } }) => {
    connection.publish(responseTopic, encode(decode(payload)), { properties: { correlationData } });
  });
  await connection.subscribeAsync('$share/servers/bare/echo');
}

export async function client(settings) {
  const connection = await open(settings);
  const responseTopic = `bare/replies/${settings.name}`;
  const waiting = new Map();
  let count = 0;
  connection.on('message', (_topic, payload, { properties }) => {
    const token = properties.correlationData.toString();
    waiting.get(token)(decode(payload));
    waiting.delete(token);
  });
  await connection.subscribeAsync(responseTopic);
  return (value) =>
    new Promise((resolve) => {
      const token = `${++count}`;
      waiting.set(token, resolve);
      const properties = { responseTopic, correlationData: Buffer.from(token) };
      connection.publish('bare/echo', encode(value), { properties });
    });
}
