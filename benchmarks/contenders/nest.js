import 'reflect-metadata';
import { Controller, Logger, Module } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ClientProxyFactory, EventPattern, Transport } from '@nestjs/microservices';

Logger.overrideLogger(false);

const optionsOf = ({ url }) =>
  url.startsWith('nats')
    ? { transport: Transport.NATS, options: { servers: [url] } }
    : { transport: Transport.MQTT, options: { url } };

export async function publisher(settings) {
  const proxy = ClientProxyFactory.create(optionsOf(settings));
  await proxy.connect();
  return (value) => void proxy.emit(settings.name, value);
}

export async function subscriber(settings, onValue) {
  // Nest gives no sign that its subscription stands, so the first value is a probe.
  let isReady = false;
  class Positions {
    handle(value) {
      if (value.isProbe) isReady = true;
      else onValue(value);
    }
  }
  class Application {}
  // JavaScript has no decorators, so they are called as TypeScript would call them.
  const { prototype } = Positions;
  EventPattern(settings.name)(prototype, 'handle', Object.getOwnPropertyDescriptor(prototype, 'handle'));
  Controller()(Positions);
  Module({ controllers: [Positions] })(Application);
  const service = await NestFactory.createMicroservice(Application, {
    ...optionsOf(settings),
  });
  await service.listen();

  const send = await publisher(settings);
  while (!isReady) {
    send({ isProbe: true });
    await new Promise((resolve) => setTimeout(resolve, 20));
  }
}
