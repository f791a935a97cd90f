export { percentEscape, type Escape } from '../topic/percent-escape.js';
export { FilterTree } from './filter-tree.js';
export type { Capabilities, Frame, Headers, ReceivedFrame, SubscribeOptions } from './frame.js';
export { topicSyntax, type TopicRules, type TopicSyntax } from './topic-syntax.js';
export type { Connection, ConnectionEvents, Transport, TransportFactory } from './transport.js';
