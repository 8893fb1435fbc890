/** Every file in `tools`, gathered by scripts/build.mjs. */
declare module 'all-tools' {
  const tools: import('./tool.ts').Tool[];
  export default tools;
}
