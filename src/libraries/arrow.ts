export { Footer } from 'apache-arrow/ipc/metadata/file';
export { Message } from 'apache-arrow/ipc/metadata/message';
