using System.Globalization;
using NetTopologySuite.Geometries;
using Npgsql;

namespace TopologyDsl.Cli;

/// <summary>A table or a query, fetched through a cursor in a transaction that cannot write.</summary>
internal sealed class PostGisSource : RecordSource
{
    private const int MostRowsPerFetch = 4096;

    private readonly NpgsqlConnection _database;
    private readonly CancellationToken _interruption;
    private readonly Queue<string?[]> _fetched = [];
    private readonly Dictionary<int, string?> _systems = [];
    private readonly int _geometryColumn;
    private string[] _types = [];
    private string?[] _row = [];
    private int _rowsPerFetch = 4;
    private long _number;

    public PostGisSource(SourceFile file)
        : base(file.Path)
    {
        var url = new DatabaseUrl(file.Path);
        _interruption = file.Terminal.Interruption;
        _database = new(url.ConnectionString);
        try
        {
            Guarded(() => _database.OpenAsync(_interruption));
            Run("BEGIN READ ONLY; SET LOCAL TIME ZONE 'UTC'; SET LOCAL DateStyle = ISO; SET LOCAL synchronize_seqscans = off");
            Run(
                "DECLARE features NO SCROLL CURSOR FOR SELECT * FROM "
                    + $"({url.Query ?? $"TABLE {FindTable(url.Table ?? file.Table, file)}"}\n) AS layer"
            );
            Fetch();
            _geometryColumn = ChooseGeometry(file.ChosenColumn("geometry"));
        }
        catch
        {
            _database.Dispose();
            throw;
        }
    }

    public override RecordPlace Place => new("row", _number);

    public override double? Progress => null;

    public override bool HasGeometry => _geometryColumn >= 0;

    public override Cell this[int column] =>
        Cell.Of(
            (_row[column], _types[column]) switch
            {
                (null, _) => null,
                (var text, "smallint" or "integer" or "bigint") => long.Parse(text, CultureInfo.InvariantCulture),
                (var text, "real" or "double precision") => double.Parse(text, CultureInfo.InvariantCulture),
                (var text, "numeric") when decimal.TryParse(text, CultureInfo.InvariantCulture, out decimal number) => number,
                (var text, "boolean") => text == "t",
                var (text, _) => text,
            }
        );

    public override bool MoveNext()
    {
        if (_fetched.Count == 0)
            Fetch();
        _number++;
        return _fetched.TryDequeue(out _row!);
    }

    public override Geometry? ReadGeometry() =>
        HasGeometry && _row[_geometryColumn] is { } hex ? Geometries.FromWkb(Convert.FromHexString(hex)) : null;

    public override string? SystemOf(int srid)
    {
        if (!_systems.TryGetValue(srid, out string? system))
        {
            const string Text = "CASE upper(auth_name) WHEN 'EPSG' THEN 'EPSG:' || auth_srid ELSE srtext END";
            _systems[srid] = system = HasGeometry
                ? Run($"SELECT {Text} FROM spatial_ref_sys WHERE srid = {srid}").Rows.FirstOrDefault()?[0]
                : null;
        }
        return system;
    }

    public override void Dispose()
    {
        _database.Dispose();
        base.Dispose();
    }

    /// <returns>The name as the server itself quotes it.</returns>
    private string FindTable(string? name, SourceFile file)
    {
        const string All =
            "SELECT DISTINCT c.oid::regclass::text FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid JOIN pg_type t ON t.oid = "
            + "a.atttypid "
            + "WHERE t.typname IN ('geometry', 'geography') AND c.relkind IN ('r', 'v', 'm', 'p', 'f') AND NOT c.relispartition ORDER BY 1";
        const string Named =
            "SELECT c.oid::regclass::text FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace WHERE lower($1) IN "
            + "(lower(n.nspname || '.' || c.relname), "
            + "lower(c.oid::regclass::text)) OR (lower($1) = lower(c.relname) AND pg_table_is_visible(c.oid)) "
            + "ORDER BY $1 IN (c.relname, n.nspname || '.' || c.relname, c.oid::regclass::text) DESC";
        if (name is not null && Run(Named, name).Rows is [[{ } found], ..])
            return found;

        string[] tables = [.. Run(All).Rows.Select(row => row[0]!)];
        return name is null
            ? tables[file.ChooseTable(tables)]
            : throw Unreadable($"there is no table '{name}'. Those with geometry are: {string.Join(", ", tables.Take(50))}.");
    }

    private int ChooseGeometry(string? chosen)
    {
        int[] columns = [.. Enumerable.Range(0, _types.Length).Where(i => _types[i] is "geometry" or "geography")];
        if (chosen is not null)
            columns = Array.FindAll(columns, i => Columns[i].Equals(chosen, StringComparison.OrdinalIgnoreCase));
        if (columns.Length > 1)
        {
            throw Unreadable(
                $"it has the geometries {string.Join(" and ", columns.Select(i => Columns[i]))}. Choose one with --column geometry=…."
            );
        }

        if (columns is not [var only])
            return -1;

        Columns[only] = "";
        return only;
    }

    /// <summary>The first fetches are small, for the readers that only take a look.</summary>
    private void Fetch()
    {
        var (names, types, rows) = Run($"FETCH {_rowsPerFetch} FROM features");
        _rowsPerFetch = Math.Min(MostRowsPerFetch, _rowsPerFetch * 4);
        _types = types;
        rows.ForEach(_fetched.Enqueue);
        if (Columns.Count == 0)
            Columns.AddRange(names);
    }

    /// <summary>Every value comes as text, so that no type needs a plug-in.</summary>
    private (string[] Names, string[] Types, List<string?[]> Rows) Run(string sql, string? parameter = null)
    {
        (string[] Names, string[] Types, List<string?[]> Rows) result = ([], [], []);
        Guarded(async () =>
        {
            using var command = new NpgsqlCommand(sql, _database) { AllResultTypesAreUnknown = true };
            if (parameter is not null)
                command.Parameters.AddWithValue(parameter);
            using var reader = await command.ExecuteReaderAsync(_interruption);
            int[] columns = [.. Enumerable.Range(0, reader.FieldCount)];
            result.Names = Array.ConvertAll(columns, reader.GetName);
            result.Types = Array.ConvertAll(columns, i => reader.GetPostgresType(i).Name);
            while (await reader.ReadAsync(_interruption))
                result.Rows.Add(Array.ConvertAll(columns, i => reader.IsDBNull(i) ? null : reader.GetString(i)));
        });
        return result;
    }

    private void Guarded(Func<Task> work)
    {
        try
        {
            Task.Run(work).GetAwaiter().GetResult();
        }
        catch (Exception fault) when (UserException.MeansDamage(fault))
        {
            throw Unreadable(
                fault is PostgresException refusal
                    ? $"the database says: {refusal.MessageText}."
                    : $"the database cannot be read. {fault.Message}"
            );
        }
    }
}
