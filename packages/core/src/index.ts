/// <reference lib="esnext.disposable" preserve="true" />
export { bridge, type BridgeOptions } from './bridge/bridge.js';
export type { Bus } from './bus/bus.js';
export type {
  BufferOptions,
  CloseOptions,
  Counts,
  Handler,
  Latest,
  ListenOptions,
  Message,
  PublishOptions,
  RequestOptions,
  RetryOptions,
  ServeOptions,
  Snapshot,
  Stats,
  Status,
  Subscription,
} from './bus/types.js';
export { bytes } from './codec/bytes.js';
export type { Codec } from './codec/codec.js';
export { json } from './codec/json.js';
export type { ProtobufClass } from './codec/protobuf/generated-class.js';
export { protobuf, type ProtobufType } from './codec/protobuf/protobuf.js';
export type { FieldSchema, ProtobufSchema, Schema, ValueRange } from './codec/schema.js';
export { text } from './codec/text.js';
export type { Component, ComponentContext, ComponentHooks } from './component.js';
export { connect, type ConnectOptions } from './connect.js';
export { LongeronError, type ErrorCode } from './errors.js';
export { deduplication, type DeduplicationOptions } from './middleware/deduplication.js';
export { encryption, type EncryptionOptions } from './middleware/encryption.js';
export type { Envelope, Middleware, Next, ReceivedEnvelope } from './middleware/middleware.js';
export { tracing } from './middleware/tracing.js';
export { service, type Service } from './topic/service.js';
export { topic, type BatchOptions, type ParamNames, type Topic, type TopicOptions } from './topic/topic.js';
export type { Headers } from './transport/frame.js';
