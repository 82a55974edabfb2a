const LINE_WIDTH = 100;

/** Breaks a line at spaces, starting each further piece with `indent`. */
export function wrap(line: string, indent: string): string[] {
  const lines: string[] = [];
  let start = 0;
  let prefix = '';
  while (prefix.length + line.length - start > LINE_WIDTH) {
    const limit = start + LINE_WIDTH - prefix.length;
    const before = line.lastIndexOf(' ', limit);
    const at = before > start + indent.length ? before : line.indexOf(' ', limit);
    if (at < 0) break;
    lines.push(prefix + line.slice(start, at));
    [start, prefix] = [at + 1, indent];
  }
  return [...lines, prefix + line.slice(start)];
}

/** Text as line comments. No line break in it can end the comment. */
export function comment(text: string, mark = '//'): string[] {
  return text.split(/\r\n|[\r\n\v\f]/).flatMap((line) => wrap(`${mark} ${line}`.trimEnd(), `${mark} `));
}

export function indent(lines: readonly string[]): string[] {
  return lines.map((line) => line && `  ${line}`);
}

export function separated(items: readonly string[], mark: string): string[] {
  return items.map((item, i) => (i < items.length - 1 ? item + mark : item));
}

/** The sections that are not empty, each after a blank line. */
export function paragraphs(sections: readonly (readonly string[])[]): string[] {
  return sections.filter((lines) => lines.length > 0).flatMap((lines) => ['', ...lines]);
}
