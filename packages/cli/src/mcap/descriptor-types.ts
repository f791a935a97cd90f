import descriptor from 'protobufjs/ext/descriptor.js';

// The parts of google/protobuf/descriptor.proto that say how a payload is laid out.

export interface FileDescriptor {
  name?: string;
  package?: string;
  syntax?: string;
  messageType: MessageDescriptor[];
  enumType: EnumDescriptor[];
}

export interface MessageDescriptor {
  name: string;
  field: FieldDescriptor[];
  nestedType: MessageDescriptor[];
  enumType?: EnumDescriptor[];
  oneofDecl: { name: string }[];
  options?: { mapEntry?: boolean };
}

export interface FieldDescriptor {
  name: string;
  number: number;
  label: number;
  type: number;
  typeName?: string;
  defaultValue?: string;
  oneofIndex?: number;
  proto3Optional?: boolean;
  options?: { packed?: boolean };
}

export interface EnumDescriptor {
  name: string;
  value: { name: string; number: number }[];
  options?: { allowAlias?: boolean };
}

export const LABEL = { optional: 1, required: 2, repeated: 3 };

export const TYPE = {
  double: 1,
  float: 2,
  int64: 3,
  uint64: 4,
  int32: 5,
  fixed64: 6,
  fixed32: 7,
  bool: 8,
  string: 9,
  message: 11,
  bytes: 12,
  uint32: 13,
  enum: 14,
  sfixed32: 15,
  sfixed64: 16,
  sint32: 17,
  sint64: 18,
};

export function encodeFiles(file: FileDescriptor[]): Uint8Array {
  return descriptor.FileDescriptorSet.encode({ file }).finish();
}

export function decodeFiles(bytes: Uint8Array): FileDescriptor[] {
  const { FileDescriptorSet } = descriptor;
  return FileDescriptorSet.toObject(FileDescriptorSet.decode(bytes), { arrays: true })
    .file as FileDescriptor[];
}
