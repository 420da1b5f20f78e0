/** The environment variable that stands for a Java system property. */
export const variableNameOf = (property: string): string => property.toUpperCase().replace(/[.-]/g, '_');

/** Reads a Java system property from the environment, under its dotted name or in upper snake case. */
export function systemProperty(name: string): string | undefined {
  return process.env[name]?.trim() || process.env[variableNameOf(name)]?.trim() || undefined;
}

/** Hides the password of each URL in a text, so that the text can go into a message. */
export function maskPasswords(text: string): string {
  return text
    .replace(/(:\/\/[^\s:/@]*:)\S*@/g, '$1***@')
    .replace(/([?&][\w.-]*(?:password|secret|token)=)[^\s&]*/gi, '$1***');
}
