import { ByteWriter } from 'hyparquet-writer';
import { writeRleBitPackedHybrid } from 'hyparquet-writer/src/encoding.js';
import type { ScalarType } from '../table-definition.js';

/** A `timestamp` is epoch milliseconds. A `bigint` needs to be one only beyond 2^53. */
export type Value = string | number | bigint | undefined;

/** After this many distinct values, a column that has rarely repeated one is no longer searched for repeats. */
const TRIAL_VALUES = 2_048;

export interface EncodedColumn {
  readonly rows: number;
  readonly dictionarySize: number;
  /** The bodies of a Parquet dictionary page and of the data page that indexes it. */
  readonly dictionaryPage: Uint8Array;
  readonly dataPage: Uint8Array;
}

/** Dictionary-encodes one flat, nullable Parquet column of one row group, as its values arrive. */
export class ColumnEncoder {
  private dictionary = Buffer.allocUnsafe(256);
  private dictionaryBytes = 0;
  private dictionarySize = 0;
  private known: Map<Value, number> | undefined = new Map();
  private last: Value;
  private lastIndex = 0;
  private levels = new Uint8Array(64);
  private indexes = new Uint32Array(64);
  private rows = 0;
  private present = 0;

  constructor(private readonly type: ScalarType) {}

  add(value: Value): void {
    if (this.rows === this.levels.length) this.growRows();
    if (value !== undefined) {
      if (value !== this.last) {
        this.lastIndex = this.known?.get(value) ?? this.append(value);
        this.last = value;
      }
      this.levels[this.rows] = 1;
      this.indexes[this.present++] = this.lastIndex;
    }
    this.rows++;
  }

  finish(): EncodedColumn {
    const levels = new ByteWriter();
    if (this.present > 0 && this.present < this.rows)
      writeRleBitPackedHybrid(levels, this.levels.subarray(0, this.rows), 1);
    else writeRun(levels, this.rows, Number(this.present > 0));
    const bitWidth = 32 - Math.clz32(Math.max(this.dictionarySize - 1, 1));
    const page = new ByteWriter(levels.offset + Math.ceil((this.present * bitWidth) / 8) + 64);
    page.appendUint32(levels.offset);
    page.appendBytes(levels.getBytes());
    page.appendUint8(bitWidth);
    if (this.dictionarySize === 1) writeRun(page, this.present, 0);
    else writeRleBitPackedHybrid(page, this.indexes.subarray(0, this.present), bitWidth);
    return {
      rows: this.rows,
      dictionarySize: this.dictionarySize,
      dictionaryPage: this.dictionary.subarray(0, this.dictionaryBytes),
      dataPage: page.getBytes(),
    };
  }

  /** Starts the next row group in the same buffers, which overwrites what `finish` returned. */
  reset(): void {
    this.levels.fill(0);
    this.known = new Map();
    this.last = undefined;
    this.dictionaryBytes = this.dictionarySize = this.rows = this.present = 0;
  }

  /** Parquet allows a value twice in a dictionary, so giving up the search costs space only. */
  private append(value: string | number | bigint): number {
    this.reserve(typeof value === 'string' ? 4 + 3 * value.length : 8);
    this.dictionaryBytes = this.write(value, this.dictionaryBytes);
    this.known?.set(value, this.dictionarySize);
    if (this.dictionarySize % TRIAL_VALUES === TRIAL_VALUES - 1 && this.dictionarySize * 3 > this.present)
      this.known = undefined;
    return this.dictionarySize++;
  }

  /** Returns the offset after the value. */
  private write(value: string | number | bigint, offset: number): number {
    const { dictionary, type } = this;
    if (typeof value === 'bigint') return dictionary.writeBigInt64LE(value, offset);
    if (typeof value === 'string') {
      const length = dictionary.write(value, offset + 4);
      return dictionary.writeUInt32LE(length, offset) + length;
    }
    if (type === 'int') return dictionary.writeInt32LE(value, offset);
    if (type === 'double') return dictionary.writeDoubleLE(value, offset);
    return dictionary.writeInt32LE(
      Math.floor(value / 2 ** 32),
      dictionary.writeUInt32LE(value >>> 0, offset),
    );
  }

  private reserve(bytes: number): void {
    if (this.dictionaryBytes + bytes <= this.dictionary.length) return;
    const larger = Buffer.allocUnsafe(2 * this.dictionary.length + bytes);
    this.dictionary.copy(larger, 0, 0, this.dictionaryBytes);
    this.dictionary = larger;
  }

  private growRows(): void {
    const levels = new Uint8Array(this.rows * 4);
    const indexes = new Uint32Array(this.rows * 4);
    levels.set(this.levels);
    indexes.set(this.indexes);
    this.levels = levels;
    this.indexes = indexes;
  }
}

/** One bit, many times over: what most columns of a log come to. */
function writeRun(writer: ByteWriter, length: number, bit: number): void {
  writer.appendVarInt(length * 2);
  writer.appendUint8(bit);
}
