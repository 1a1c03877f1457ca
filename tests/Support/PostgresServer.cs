namespace TopologyDsl.Tests;

/// <summary>A PostgreSQL server of a test's own, on loopback. It starts when it is first asked for.</summary>
public sealed class PostgresServer : IDisposable
{
    public const string Password = "s3cr@t/w:rd";

    private readonly string _folder = Path.Combine(Path.GetTempPath(), $"postgres-{Guid.NewGuid():N}");
    private readonly string? _programs = FindPrograms();
    private int _port;

    public int Port
    {
        get
        {
            Outside.Require(_programs is not null, "Install PostgreSQL with PostGIS.");
            if (_port == 0)
                Start();
            return _port;
        }
    }

    public void Execute(string sql)
    {
        string connection = $"host=127.0.0.1 port={Port} user=gis dbname=postgres password={Password}";
        Outside.Run(Path.Combine(_programs!, "psql"), "-v", "ON_ERROR_STOP=1", "-c", sql, connection);
    }

    public void Dispose()
    {
        if (_port == 0)
            return;
        Run("pg_ctl", "stop", "-D", _folder, "-m", "immediate");
        Directory.Delete(_folder, recursive: true);
    }

    /// <summary>Debian keeps them out of the path.</summary>
    private static string? FindPrograms() =>
        Directory.Exists("/usr/lib/postgresql")
            ? Directory.GetFiles("/usr/lib/postgresql", "initdb", SearchOption.AllDirectories).Select(Path.GetDirectoryName).Max()
            : Path.GetDirectoryName(Outside.Find("initdb"));

    private void Start()
    {
        int port = Outside.FreePort();

        File.WriteAllText($"{_folder}.txt", Password);
        Run(
            "initdb",
            "-D",
            _folder,
            "-U",
            "gis",
            "-A",
            "scram-sha-256",
            "-E",
            "UTF8",
            "--locale=C",
            "--no-sync",
            $"--pwfile={_folder}.txt"
        );
        File.Delete($"{_folder}.txt");
        Run("pg_ctl", "start", "-w", "-D", _folder, "-l", Path.Combine(_folder, "log"), "-o", $"-h 127.0.0.1 -p {port} -k {_folder}");
        _port = port;
    }

    /// <summary>The server refuses to run as root.</summary>
    private void Run(string program, params string[] arguments)
    {
        string path = Path.Combine(_programs!, program);
        if (Environment.UserName == "root")
            Outside.Run("runuser", ["-u", "postgres", "--", path, .. arguments]);
        else
            Outside.Run(path, arguments);
    }
}
