export interface SavedQuery {
  readonly name: string;
  readonly description: string;
  readonly sql: string;
}

const LAST_WEEK = "partition_date >= CAST(CAST(current_date - INTERVAL '7' DAY AS date) AS varchar)";

/** Written in the SQL that Athena and DuckDB share, so each also runs in `hubscore query`. */
export function savedQueries(database: string): SavedQuery[] {
  return [
    {
      name: 'errors-by-path',
      description: 'The paths with the most 4xx and 5xx answers in the last week',
      sql: `SELECT host, request_uri, status, count(*) AS requests
FROM ${database}.web
WHERE ${LAST_WEEK} AND status >= 400
GROUP BY host, request_uri, status
ORDER BY requests DESC, host, request_uri, status
LIMIT 100`,
    },
    {
      name: 'top-clients',
      description: 'The addresses with the most requests in the last week',
      sql: `SELECT client_ip, count(*) AS requests, count(CASE WHEN status >= 400 THEN 1 END) AS errors
FROM ${database}.web
WHERE ${LAST_WEEK}
GROUP BY client_ip
ORDER BY requests DESC, client_ip
LIMIT 100`,
    },
    {
      name: 'latency-percentiles',
      description:
        'Exact percentiles of the time that targets and CloudFront took in the last week, in seconds',
      sql: `WITH timings AS (
  SELECT resource_type, resource_name, target_processing_time AS seconds FROM ${database}.alb WHERE ${LAST_WEEK}
  UNION ALL
  SELECT resource_type, resource_name, time_taken AS seconds FROM ${database}.cf WHERE ${LAST_WEEK}
), counted AS (
  SELECT resource_type, resource_name, seconds, count(*) AS requests
  FROM timings
  WHERE seconds IS NOT NULL
  GROUP BY resource_type, resource_name, seconds
), ranked AS (
  SELECT resource_type, resource_name, seconds,
    sum(requests) OVER (PARTITION BY resource_type, resource_name ORDER BY seconds) AS as_fast,
    sum(requests) OVER (PARTITION BY resource_type, resource_name) AS total
  FROM counted
)
SELECT resource_type, resource_name, max(total) AS requests,
  min(CASE WHEN as_fast * 100 >= total * 50 THEN seconds END) AS p50,
  min(CASE WHEN as_fast * 100 >= total * 95 THEN seconds END) AS p95,
  min(CASE WHEN as_fast * 100 >= total * 99 THEN seconds END) AS p99
FROM ranked
GROUP BY resource_type, resource_name
ORDER BY resource_type, resource_name`,
    },
    {
      name: 'five-rows-per-resource-type',
      description: 'The five newest requests of each resource type in the last week',
      sql: `SELECT resource_type, resource_name, "timestamp", client_ip, method, host, request_uri, status
FROM (
  SELECT *, row_number() OVER (
    PARTITION BY resource_type
    ORDER BY "timestamp" DESC, resource_name, client_ip, method, host, request_uri, status
  ) AS place
  FROM ${database}.web
  WHERE ${LAST_WEEK}
) AS numbered
WHERE place <= 5
ORDER BY resource_type, place`,
    },
  ];
}
