const ANY_TEXT = Symbol('%');
const ANY_CHARACTER = Symbol('_');

type Piece = string | typeof ANY_TEXT | typeof ANY_CHARACTER;

/** One character at a time, so that none depends on its neighbours, as a final sigma's lower case does. */
const fold = (character: string): string => character.toUpperCase().toLowerCase();

/** A LIKE pattern. It is no regular expression, which many `%`s would make take exponential time. */
export class LikePattern {
  private readonly pieces: readonly Piece[];

  constructor(
    pattern: string,
    private readonly ignoresCase: boolean,
  ) {
    this.pieces = (pattern.match(/\\[\\%_]|./gsu) ?? []).map((token) => {
      if (token === '%' || token === '_') return token === '%' ? ANY_TEXT : ANY_CHARACTER;
      const character = token.length === 2 && token[0] === '\\' ? token[1] : token;
      return ignoresCase ? fold(character) : character;
    });
  }

  /** Texts that every match holds. It starts with the first, which may be empty. */
  get literals(): string[] {
    const literals = [''];
    for (const piece of this.ignoresCase ? [] : this.pieces) {
      literals.push(typeof piece === 'string' ? literals.pop() + piece : '');
    }
    return literals;
  }

  test(text: string): boolean {
    const { pieces } = this;
    const characters = this.ignoresCase ? Array.from(text, fold) : Array.from(text);
    let piece = 0;
    // After a mismatch, only the latest `%` needs to take one more character.
    let retry: { piece: number; at: number } | undefined;
    for (let at = 0; at < characters.length;) {
      if (pieces[piece] === ANY_TEXT) retry = { piece: ++piece, at };
      else if (pieces[piece] === ANY_CHARACTER || pieces[piece] === characters[at]) [piece, at] = [piece + 1, at + 1];
      else if (retry) [piece, at] = [retry.piece, ++retry.at];
      else return false;
    }
    while (pieces[piece] === ANY_TEXT) piece++;
    return piece === pieces.length;
  }
}
