/** Where the command line's modules are. The bundles are here too, so this also holds inside them. */
export const CLI_FOLDER = new URL('.', import.meta.url);
