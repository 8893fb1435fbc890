// Writes the generated part of docs/tools.md from the built server's own tool list. With --check it only compares.
import { readFileSync, writeFileSync } from 'node:fs';
import { connect } from '../test/support/product.mjs';
import { cleanUp, temporaryFolder } from '../test/support/system.mjs';

const PAGE = new URL('../docs/tools.md', import.meta.url);
const MARK = '<!-- The rest is generated from src/mcp/tools by `npm run docs`. -->';

function typeOf({ type, enum: choices, minimum, maximum }) {
  if (choices) return choices.map((choice) => `\`${choice}\``).join(' or ');
  if (type !== 'integer') return type;
  return maximum === undefined ? `integer, from ${minimum}` : `integer, ${minimum} to ${maximum}`;
}

function section({ name, description, inputSchema: { properties, required = [] } }) {
  const { account: _, ...own } = properties;
  const rows = Object.entries(own).map(([argument, property]) => {
    const fallback = required.includes(argument) ? 'required' : (property.default ?? '');
    return `| \`${argument}\` | ${typeOf(property)} | ${fallback} | ${property.description ?? ''} |`;
  });
  const table = rows.length
    ? ['', '| Argument | Type | Default | Meaning |', '| --- | --- | --- | --- |', ...rows]
    : [];
  return [`### ${name}`, '', description, ...table].join('\n');
}

const client = await connect({ EMAIL_MCP_DOWNLOAD_DIR: temporaryFolder(), EMAIL_MCP_DRAFTS_DIR: temporaryFolder() });
const { tools } = await client.sdk.listTools();
await cleanUp();

const current = readFileSync(PAGE, 'utf8');
const generated = `${current.split(MARK)[0]}${MARK}\n\n${tools.map(section).join('\n\n')}\n`;
if (!process.argv.includes('--check')) {
  writeFileSync(PAGE, generated);
} else if (generated !== current) {
  console.error('docs/tools.md does not match the tool definitions. Run `npm run docs`.');
  process.exit(1);
}
