// The engine counts bytes of UTF-8 through all of a program's files. The editor counts units of UTF-16 in one.
import type { File, Report, Span } from "./protocol.ts";

/** The two ways to count in one text. */
export class Offsets {
  /** The bytes before each unit, and before the end. */
  private readonly bytes: Uint32Array;

  constructor(text: string) {
    this.bytes = new Uint32Array(text.length + 1);
    let [unit, byte] = [0, 0];
    for (const character of text) {
      const code = character.charCodeAt(0);
      byte += character.length === 2 ? 4 : code < 0x80 ? 1 : code < 0x800 ? 2 : 3;
      this.bytes.fill(byte, unit + 1, (unit += character.length) + 1);
    }
  }

  get byteLength(): number {
    return this.bytes[this.bytes.length - 1];
  }

  toByte(unit: number): number {
    return this.bytes[unit] ?? this.byteLength;
  }

  toUnit(byte: number): number {
    let [low, high] = [0, this.bytes.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (this.bytes[middle] <= byte) low = middle;
      else high = middle - 1;
    }
    return low;
  }
}

/** A range of the file with this number. */
export interface Place {
  file: number;
  from: number;
  to: number;
}

export class Places {
  private readonly parts: { file: number; base: number; offsets: Offsets }[];

  constructor(files: File[], report: Report) {
    this.parts = report.files.flatMap(([name, base]) => {
      const file = files.findIndex((own) => own.name === name);
      return file < 0 ? [] : { file, base, offsets: new Offsets(files[file].text) };
    });
  }

  /** Undefined for a span in built-in code. */
  of([start, end]: Span): Place | undefined {
    const part = this.parts.findLast(({ base, offsets }) => base <= start && start <= base + offsets.byteLength);
    if (!part) return undefined;
    const [from, to] = [start, Math.max(start, end)].map((offset) => part.offsets.toUnit(offset - part.base));
    return { file: part.file, from, to };
  }

  /** Undefined in a file that the program does not import. */
  offset(file: number, position: number): number | undefined {
    const part = this.parts.find((own) => own.file === file);
    return part && part.base + part.offsets.toByte(position);
  }
}
