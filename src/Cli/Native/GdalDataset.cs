using System.Runtime.InteropServices;

namespace TopologyDsl.Cli;

/// <summary>A file that GDAL has open. Only the named driver may take it, so no file can send GDAL to another, or to the network.</summary>
internal sealed class GdalDataset : IDisposable
{
    private static readonly Lazy<bool> IsReady = new(Start);

    private nint _handle;

    /// <exception cref="InvalidDataException">GDAL cannot read it.</exception>
    public GdalDataset(string path, string driver)
    {
        Gdal.ResetError();
        _handle = Gdal.Open(Path.GetFullPath(path), Gdal.VectorsWithErrors, [driver, null], options: 0, siblings: 0);
        if (_handle == 0)
            throw new InvalidDataException(LastError);
    }

    /// <summary>Null unless GDAL has failed on this thread since its error was reset.</summary>
    public static string? LastError => Gdal.LastErrorType() >= Gdal.Failure ? Marshal.PtrToStringUTF8(Gdal.LastErrorMessage()) : null;

    public nint[] Layers => [.. Enumerable.Range(0, Gdal.LayerCount(_handle)).Select(index => Gdal.LayerAt(_handle, index))];

    /// <param name="need">Starts the message if GDAL is not there.</param>
    public static void Require(string need)
    {
        if (!IsReady.Value)
            throw NativeLibraries.Missing(need);
    }

    /// <summary>Does as <c>ogr2ogr</c> does with these arguments.</summary>
    public void Translate(string path, params string[] arguments)
    {
        Gdal.ResetError();
        nint options = Gdal.CreateTranslation([.. arguments, null], forProgram: 0);
        nint result = Gdal.Translate(Path.GetFullPath(path), target: 0, sourceCount: 1, ref _handle, options, usageError: 0);
        Gdal.DestroyTranslation(options);
        if (result != 0)
            Gdal.Close(result);
        if (result == 0 || LastError is not null)
            throw new IOException($"GDAL could not write {Path.GetFileName(path)}. {LastError}");
    }

    public void Dispose()
    {
        if (_handle != 0)
            Gdal.Close(_handle);
        _handle = 0;
    }

    private static unsafe bool Start()
    {
        if (!NativeLibraries.HasGdal)
            return false;

        Gdal.SetErrorHandler((nint)(delegate* unmanaged<int, int, nint, void>)&KeepQuiet);
        Gdal.RegisterDrivers();
        return true;
    }

    [UnmanagedCallersOnly]
    private static void KeepQuiet(int kind, int number, nint message) { }
}
