import { buffer } from 'node:stream/consumers';
import { crc32 } from 'node:zlib';
import { InputError } from '../../errors.js';
import type { InputFile } from '../../storage/input-file.js';
import type { DeletionVector } from './actions.js';
import { forEachInRoaring } from './roaring.js';

const Z85 = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#';
const UUID_LETTERS = 20;
const FILE_VERSION = 1;
const PORTABLE_FORMAT = 1_681_511_377;

/** A bit for each of a file's rows, set if the vector deletes it. `files` are the table's, by their paths in it. */
export async function readDeletedRows(
  vector: DeletionVector,
  rowCount: number,
  files: ReadonlyMap<string, InputFile>,
): Promise<Uint8Array> {
  const bytes =
    vector.storageType === 'i'
      ? fromZ85(vector.pathOrInlineDv).subarray(0, vector.sizeInBytes)
      : await storedBytes(vector, fileOf(vector, files));
  if (bytes.readUInt32LE() !== PORTABLE_FORMAT) throw new InputError('it is in an unknown format');
  const deleted = new Uint8Array(Math.ceil(rowCount / 8));
  let count = 0;
  forEachInRoaring(bytes.subarray(4), (row) => {
    if (row >= rowCount) throw new InputError(`it names row ${row + 1} of ${rowCount}`);
    if (!isDeleted(deleted, row)) count++;
    deleted[row >>> 3] = (deleted[row >>> 3] ?? 0) | (0x80 >> (row & 7));
  });
  if (count !== vector.cardinality)
    throw new InputError(`it has ${count} rows, and the log says ${vector.cardinality}`);
  return deleted;
}

export function isDeleted(deletedRows: Uint8Array, row: number): boolean {
  return ((deletedRows[row >>> 3] ?? 0) & (0x80 >> (row & 7))) !== 0;
}

function fileOf(
  { storageType, pathOrInlineDv: place }: DeletionVector,
  files: ReadonlyMap<string, InputFile>,
): InputFile {
  if (storageType !== 'u' && storageType !== 'p')
    throw new InputError(`its storage type ${storageType} is not known`);
  // An absolute path is of where the table was written, and this may be a copy.
  const path =
    storageType === 'u' ? relativePath(place) : [...files.keys()].find((own) => place.endsWith(`/${own}`));
  const file = path === undefined ? undefined : files.get(path);
  if (file === undefined) throw new InputError(`${path ?? place} is not in the table's folder`);
  return file;
}

/** From a folder's name, which may be empty, and a UUID. */
function relativePath(place: string): string {
  const folder = place.slice(0, -UUID_LETTERS);
  const uuid = fromZ85(place.slice(-UUID_LETTERS))
    .toString('hex')
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  return `${folder && `${folder}/`}deletion_vector_${uuid}.bin`;
}

/** A file has its version, and then for each vector its size, its bytes and their checksum. */
async function storedBytes({ offset, sizeInBytes }: DeletionVector, file: InputFile): Promise<Buffer> {
  const [version] = await buffer(file.read({ offset: 0, length: 1 }));
  if (version !== FILE_VERSION) throw new InputError(`${file.name} is of an unknown version`);
  const stored = await buffer(file.read({ offset: offset ?? 1, length: sizeInBytes + 8 }));
  if (stored.length < sizeInBytes + 8 || stored.readUInt32BE() !== sizeInBytes)
    throw new InputError(`${file.name} is cut off, or not the file that the log describes`);
  const bytes = stored.subarray(4, -4);
  if (crc32(bytes) !== stored.readUInt32BE(sizeInBytes + 4))
    throw new InputError(`the checksum in ${file.name} does not match`);
  return bytes;
}

/** Five letters are four bytes. */
function fromZ85(text: string): Buffer {
  const digits = Array.from(text, (letter) => Z85.indexOf(letter));
  if (digits.length % 5 !== 0 || digits.includes(-1)) throw new InputError('it is not Z85 text');
  const bytes = Buffer.alloc((digits.length / 5) * 4);
  for (let word = 0; word < digits.length / 5; word++)
    bytes.writeUInt32BE(
      digits.slice(word * 5, word * 5 + 5).reduce((sum, digit) => sum * 85 + digit),
      word * 4,
    );
  return bytes;
}
