using Microsoft.Data.Sqlite;

namespace TopologyDsl.Hosting;

/// <summary>One connection to the journal, with its statements prepared once. Values go to <c>$0</c>, <c>$1</c> and so on.</summary>
internal sealed class Database : IDisposable
{
    private readonly SqliteConnection _connection;
    private readonly Dictionary<string, SqliteCommand> _prepared = [];

    public Database(string path, SqliteOpenMode mode)
    {
        var options = new SqliteConnectionStringBuilder
        {
            DataSource = path,
            Mode = mode,
            Pooling = false,
        };
        _connection = new(options.ToString());
        _connection.Open();
    }

    /// <returns>The first value of the first row, if there is one.</returns>
    public object? Run(string sql, params ReadOnlySpan<object> values) => Prepare(sql, values).ExecuteScalar();

    /// <summary>The one reader stands at each row in turn.</summary>
    public IEnumerable<SqliteDataReader> Rows(string sql, params object[] values)
    {
        using var rows = Prepare(sql, values).ExecuteReader();
        while (rows.Read())
            yield return rows;
    }

    public bool HasTable(string name) => Run("SELECT 1 FROM sqlite_schema WHERE name = $0", name) is not null;

    public void InTransaction(Action work)
    {
        Run("BEGIN IMMEDIATE");
        try
        {
            work();
            Run("COMMIT");
        }
        finally
        {
            // After some failures SQLite has rolled back by itself.
            if (SQLitePCL.raw.sqlite3_get_autocommit(_connection.Handle) == 0)
                Run("ROLLBACK");
        }
    }

    public void Dispose()
    {
        foreach (var statement in _prepared.Values)
            statement.Dispose();
        _connection.Dispose();
    }

    private SqliteCommand Prepare(string sql, ReadOnlySpan<object> values)
    {
        if (!_prepared.TryGetValue(sql, out var statement))
        {
            _prepared[sql] = statement = new(sql, _connection);
            for (int i = 0; i < values.Length; i++)
                statement.Parameters.Add(new() { ParameterName = $"${i}" });
        }

        for (int i = 0; i < values.Length; i++)
            statement.Parameters[i].Value = values[i];
        return statement;
    }
}
