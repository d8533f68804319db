import { Range } from 'vscode-languageserver';

/** Semantic tokens, out of the protocol's relative encoding. `type` is an index into the legend. */
export function decodeTokens(data: number[]): { range: Range; type: number }[] {
  const tokens = [];
  for (let [index, line, column] = [0, 0, 0]; index < data.length; index += 5) {
    [line, column] = [line + data[index], (data[index] ? 0 : column) + data[index + 1]];
    tokens.push({ range: Range.create(line, column, line, column + data[index + 2]), type: data[index + 3] });
  }
  return tokens;
}
