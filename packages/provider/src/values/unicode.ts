/** Whether the text has no lone surrogate, and so survives UTF-8. Node 20 has the method; the ES2023 types do not. */
export function isWellFormed(text: string): boolean {
  return (text as unknown as { isWellFormed(): boolean }).isWellFormed();
}
