// Writes schemas/ from the configuration's validator and the messages' types. With --check it only compares.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { createGenerator } from 'ts-json-schema-generator';
import { z } from 'zod';
import { configSchema } from '../src/config/schema/config.js';

const inProject = (path: string): string => fileURLToPath(new URL(`../${path}`, import.meta.url));

const schemas = {
  config: {
    title: 'chirpd configuration',
    ...z.toJSONSchema(configSchema, {
      io: 'input',
      target: 'draft-7',
      unrepresentable: 'any',
      reused: 'ref',
    }),
  },
  messages: {
    title: 'chirpd message',
    ...createGenerator({
      path: inProject('src/model/messages.ts'),
      tsconfig: inProject('tsconfig.json'),
      skipTypeCheck: true,
      // Later releases may add fields.
      additionalProperties: true,
    }).createSchema('Message'),
  },
};

for (const [name, schema] of Object.entries(schemas)) {
  const file = `schemas/${name}.schema.json`;
  const text = `${JSON.stringify(schema, null, 2)}\n`;
  if (!process.argv.includes('--check')) writeFileSync(inProject(file), text);
  else if (readFileSync(inProject(file), 'utf8') !== text) {
    console.error(`${file} no longer matches the code. Run \`npm run schemas\`.`);
    process.exitCode = 1;
  }
}
