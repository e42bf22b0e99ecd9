export interface ScriptLine {
  /** Counted from 1, where the line starts. */
  number: number;
  text: string;
}

/** The lines that are not blank, each joined with those that a backslash continues it on. */
export function scriptLines(script: string): ScriptLine[] {
  const lines: ScriptLine[] = [];
  for (const [index, raw] of script.split(/\r\n?|\n/).entries()) {
    const [text, last] = [raw.trim(), lines.at(-1)];
    if (last?.text.endsWith('\\') && !last.text.startsWith('#')) last.text = last.text.slice(0, -1) + raw.trimEnd();
    else if (text) lines.push({ number: index + 1, text });
  }
  return lines;
}
