import { InputError } from '../errors.js';
import { bytesOf } from './content/streams.js';
import type { ByteRange, Bytes, ObjectInfo, ObjectStore } from './object-store.js';

const LARGEST_BUFFERED_BYTES = 512 * 1024 * 1024;

/** Something to read once from its start, such as a pipe or an archive's entry. */
export interface InputStream {
  /** For messages. */
  readonly name: string;
  /** Whether the user named it, as opposed to a folder or an archive that holds it. */
  readonly isNamed: boolean;
  read(): Bytes;
}

/** Something to read in any order. */
export interface InputFile extends InputStream {
  readonly size: number;
  read(range?: ByteRange): Bytes;
}

export type StoredFile = InputFile & ObjectInfo;

export function storedFile(store: ObjectStore, object: ObjectInfo, isNamed: boolean): StoredFile {
  return {
    ...object,
    name: store.url(object.key),
    isNamed,
    read: (range) => store.read(object.key, { range }),
  };
}

export function isInputFile(input: InputStream): input is InputFile {
  return 'size' in input;
}

/** Zip and Parquet keep their index at the end. Where they come as a stream, memory stands in for the disk. */
export async function bufferedFile({ name, isNamed }: InputStream, bytes: Bytes): Promise<InputFile> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of bytes) {
    size += chunk.length;
    if (size > LARGEST_BUFFERED_BYTES) {
      throw new InputError(
        `${name}: a zip or Parquet file over 512 MB must be read directly; extract it first`,
      );
    }
    chunks.push(chunk);
  }
  const content = Buffer.concat(chunks);
  return {
    name,
    isNamed,
    size,
    read: ({ offset, length } = { offset: 0, length: size }) =>
      bytesOf(content.subarray(offset, offset + length)),
  };
}
