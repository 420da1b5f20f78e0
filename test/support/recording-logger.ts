/** A logger that keeps its lines for a test to read. */
export function recordingLogger() {
  const lines = { debug: [] as string[], info: [] as string[], warn: [] as string[], error: [] as string[] };
  return {
    lines,
    debug: (message: string) => void lines.debug.push(message),
    info: (message: string) => void lines.info.push(message),
    warn: (message: string) => void lines.warn.push(message),
    error: (message: string) => void lines.error.push(message),
  };
}
