using Microsoft.AspNetCore.Http;
using Microsoft.Data.Sqlite;

namespace TopologyDsl.Hosting;

/// <summary>Sends a copy of the journal as of one commit, while the server runs on.</summary>
internal sealed class BackupRoute(IBackend backend)
{
    private int _running;

    public async Task GetAsync(HttpContext context)
    {
        if (backend is not LocalBackend local)
            throw new RequestRefusedException("A cluster is backed up through its storage.", status: 404);
        if (Interlocked.Exchange(ref _running, 1) == 1)
            throw new RequestRefusedException("Another backup is under way.", status: 429);

        DirectoryInfo? scratch = null;
        try
        {
            scratch = Directory.CreateTempSubdirectory("topo-backup");
            string file = Path.Combine(scratch.FullName, "journal.db");
            await local.BackUpAsync(file);
            context.Response.ContentType = "application/vnd.sqlite3";
            context.Response.ContentLength = new FileInfo(file).Length;
            context.Response.Headers.ContentDisposition = "attachment; filename=journal.db";
            await context.Response.SendFileAsync(file);
        }
        catch (Exception fault) when (fault is SqliteException or IOException && !context.Response.HasStarted)
        {
            throw new RequestRefusedException($"The copy could not be made in the temporary folder. {fault.Message}", status: 507);
        }
        finally
        {
            scratch?.Delete(recursive: true);
            _running = 0;
        }
    }
}
