namespace TopologyDsl.Tests;

internal static class GdalSupport
{
    public static void Require() =>
        Outside.Require(TopologyDsl.Cli.NativeLibraries.HasGdal && Outside.Find("ogrinfo") is not null, "Install GDAL and PROJ.");
}
