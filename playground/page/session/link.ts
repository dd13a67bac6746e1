// A session as the fragment of a link. docs/playground.md describes the forms, and links once made must keep opening.
import { type Session, sessionFrom } from "./session.ts";

const FIRST_EXAMPLE = "leaks/audit-log.fg";
/** A short link can unpack to gigabytes. */
const MOST_BYTES = 8 << 20;

export async function toFragment(session: Session): Promise<string> {
  const packed = new Blob([JSON.stringify(session)]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(packed).arrayBuffer());
  const base64 = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
  return `#program=${base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "")}`;
}

async function unpack(base64: string): Promise<unknown> {
  const bytes = Uint8Array.from(atob(base64.replaceAll("-", "+").replaceAll("_", "/")), (byte) => byte.charCodeAt(0));
  let size = 0;
  const bounded = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, next) {
      if ((size += chunk.length) > MOST_BYTES) next.error(new RangeError());
      else next.enqueue(chunk);
    },
  });
  return new Response(
    new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")).pipeThrough(bounded),
  ).json();
}

/** Throws an error whose message can follow "This link cannot be opened:". */
export async function fromFragment(fragment: string): Promise<Session> {
  // A `+` in a program is no space.
  const fields = new URLSearchParams(fragment.slice(1).replaceAll("+", "%2B"));
  const [program, text, panel] = ["program", "text", "panel"].map((name) => fields.get(name));
  if (program !== null) {
    return sessionFrom(
      await unpack(program).catch(() => Promise.reject(new Error("it is cut short, damaged or too large"))),
    );
  }
  if (text !== null) return sessionFrom({ files: [{ name: fields.get("name") ?? "main.fg", text }], panel });
  const files = EXAMPLES.find(([main]) => main.name === (fields.get("example") ?? FIRST_EXAMPLE));
  if (!files) throw new Error("it names an example that this page does not have");
  return sessionFrom({ files, panel });
}
