import { awsError, inputOf, json, type Service } from './gateway.js';

/** The few Glue calls that hubscore and the test Athena make. The engine tests use moto instead. */
export function memoryGlue(): Service {
  const databases = new Map<string, Map<string, unknown>>();
  return (call) => {
    const { Name, DatabaseName, DatabaseInput, TableInput } = inputOf(call);
    const tables = databases.get(DatabaseName ?? DatabaseInput?.Name ?? Name);
    const missing = awsError(call, 'EntityNotFoundException');
    const taken = awsError(call, 'AlreadyExistsException');
    switch (call.operation) {
      case 'GetDatabases':
        return json({ DatabaseList: [...databases.keys()].map((each) => ({ Name: each })) });
      case 'CreateDatabase':
        return tables ? taken : json(databases.set(DatabaseInput.Name, new Map()));
      case 'DeleteDatabase':
        return databases.delete(Name) ? json({}) : missing;
      case 'GetTables':
        return tables ? json({ TableList: [...tables.values()] }) : missing;
      case 'GetTable':
        return tables?.has(Name) ? json({ Table: tables.get(Name) }) : missing;
      case 'CreateTable':
        if (!tables) return missing;
        return tables.has(TableInput.Name) ? taken : json(tables.set(TableInput.Name, TableInput));
      case 'UpdateTable':
        return tables?.has(TableInput.Name) ? json(tables.set(TableInput.Name, TableInput)) : missing;
      default:
        throw new Error(`The test Glue has no ${call.operation}`);
    }
  };
}
