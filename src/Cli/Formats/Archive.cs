using System.IO.Compression;

namespace TopologyDsl.Cli;

/// <summary>Opens the Shapefile or KML inside a zip.</summary>
internal static class Archive
{
    /// <summary>No part of a Shapefile can be larger.</summary>
    private const long LargestPart = 4L << 30;

    private static readonly string[] ShapefileParts = [".shp", ".dbf", ".prj", ".cpg"];

    public static RecordSource Open(SourceFile file)
    {
        try
        {
            using var zip = ZipFile.OpenRead(file.Path);
            var entries = zip
                .Entries.Where(entry => !entry.Name.StartsWith("._", StringComparison.Ordinal))
                .ToLookup(entry => Path.GetExtension(entry.Name).ToLowerInvariant());
            ZipArchiveEntry[] choices = [.. entries[".shp"], .. entries[".kml"]];
            if (choices.Length == 0)
                throw new UserException($"{file.Path} holds no Shapefile and no KML. If it is a spreadsheet, save it as CSV.");

            var chosen = choices[Choose(file, [.. choices.Select(entry => Path.GetFileNameWithoutExtension(entry.Name))])];
            return entries[".kml"].Contains(chosen) ? XmlSource.Open(file, file.Decode(chosen.Open())) : Unpack(file, zip, chosen);
        }
        catch (InvalidDataException fault)
        {
            throw new UserException($"{file.Path}: the zip is damaged or cut short. {fault.Message}");
        }
    }

    /// <summary>The one that <c>--table</c> names, the only one, or the one named like the layer.</summary>
    public static int Choose(SourceFile file, string[] names)
    {
        int index =
            file.Table is null && names.Length == 1
                ? 0
                : Array.FindIndex(names, name => name.Equals(file.Table ?? file.Layer!.Name, StringComparison.OrdinalIgnoreCase));
        return index >= 0
            ? index
            : throw new UserException($"{file.Path} holds {string.Join(", ", names)}. Choose one with --table {file.Layer!.Name}=NAME.");
    }

    /// <summary>The parts get names of our own, so that no path in the zip can lead out of the folder.</summary>
    private static ShapefileSource Unpack(SourceFile file, ZipArchive zip, ZipArchiveEntry shp)
    {
        var folder = Directory.CreateTempSubdirectory("topo-");
        try
        {
            foreach (string extension in ShapefileParts)
            {
                var part = zip.Entries.FirstOrDefault(entry =>
                    entry.FullName.Equals(Path.ChangeExtension(shp.FullName, extension), StringComparison.OrdinalIgnoreCase)
                );
                if (part?.Length > (extension is ".shp" or ".dbf" ? LargestPart : 1 << 20))
                    throw new UserException($"{file.Path}: {part.Name} is larger than such a file can be.");
                part?.ExtractToFile(Path.Combine(folder.FullName, $"layer{extension}"));
            }

            return new(file, Path.Combine(folder.FullName, "layer.shp"), folder);
        }
        catch
        {
            folder.Delete(recursive: true);
            throw;
        }
    }
}
