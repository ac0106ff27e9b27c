export type { EnvironmentConfig } from '../environments/config.js';
export { AccessLogsPipeline, type AccessLogsPipelineProps } from './access-logs/pipeline.js';
export { ComplianceWorkflow } from './compliance/workflow.js';
