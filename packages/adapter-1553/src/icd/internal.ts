export { Matcher, type MatchSink } from './matcher.js';
export { kindOf, leavesOf, wordsNeeded, type Leaf } from './model.js';
export { judgeOf } from './values/conditions.js';
export { decodeValues } from './values/decoder.js';
export { encodeValues } from './values/encoder.js';
export { writeField } from './values/field-bits.js';
export { rangeOf } from './values/field-types.js';
export { decodedPattern, decodedSchema, decodedTopic, valuesSchema } from './wire/schema.js';
