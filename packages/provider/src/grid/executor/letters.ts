// What the participants of an executor send one another. Values are text within a letter, so that the letter is
// readable, and can be answered, even where its value is not.

export interface TaskLetter {
  readonly type: 'task';
  readonly call: string;
  readonly from: string;
  readonly task: string;
  readonly input: string;
  /** In milliseconds from its arrival, since clocks differ. */
  readonly timeout: number;
}

export type Answer =
  | { readonly outcome: 'returned'; readonly result: string }
  | { readonly outcome: 'threw'; readonly message: string; readonly error?: string }
  | { readonly outcome: 'unregistered' | 'left' };

export type Letter =
  | TaskLetter
  | { readonly type: 'cancel'; readonly call: string }
  | { readonly type: 'reply'; readonly call: string; readonly answer: Answer };
