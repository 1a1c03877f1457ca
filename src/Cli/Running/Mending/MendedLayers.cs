using System.Text.Json;

namespace TopologyDsl.Cli;

/// <summary>
/// Writes what <c>fix</c> has made. The files are read again, so that they keep the attributes that the rules never mention.
/// </summary>
internal sealed class MendedLayers(Request request, string? folder, Inputs inputs)
{
    private const string ChangesName = "changes.geojson";

    private enum Copy
    {
        GeoJson,
        JsonLines,
        Csv,
        Shapefile,
        GeoPackage,

        /// <summary>Through a table, to the format that the output's extension names.</summary>
        Converted,
    }

    private string ChangesPath => folder is null ? Path.ChangeExtension(request.Output!, ChangesName) : Path.Combine(folder, ChangesName);

    /// <summary>Refuses a request whose output would replace an input, or one file another.</summary>
    public void CheckPaths()
    {
        if (File.Exists(folder))
            throw new UserException($"--out takes a folder, but {folder} is a file.");
        if (Array.Find(request.Layers, file => InputFile.IsPipe(file.Path)) is { } pipe)
            throw new UserException($"'fix' reads each layer twice, so '{pipe.Path}' must be a file, and not empty. Save it first.");

        string[] outputs =
        [
            .. Copies(FilesWith([])).Select(copy => copy.Path),
            .. inputs.Plans.Select(OutputFor).OfType<string>().Distinct(),
            ChangesPath,
        ];
        var kept = request
            .Layers.Select(file => file.Path)
            .Where(path => !DatabaseUrl.IsOne(path))
            .Append(request.Rules)
            .Append(request.Accept)
            .Append(request.Report);
        if (Array.Find(outputs, output => kept.OfType<string>().Any(input => Files.AreSame(input, output))) is { } clash)
            throw new UserException($"'fix' would overwrite {clash}, which is an input or the report. Choose another folder for --out.");
        if (outputs.CountBy(Path.GetFullPath, StringComparer.OrdinalIgnoreCase).FirstOrDefault(each => each.Value > 1).Key is { } twice)
            throw new UserException($"'fix' would write two files to {twice}. Rename one of the inputs.");
    }

    public void Write(IReadOnlyList<Mend> mends)
    {
        var files = FilesWith(mends);
        if (folder is not null)
            Directory.CreateDirectory(folder);
        foreach (var (path, copy, sources) in Copies(files).Where(each => Array.Exists(each.Sources, file => file.HasChanges)))
            Write(path, copy, sources);
        foreach (var sources in files.GroupBy(file => OutputFor(file.Plan)).Where(each => each.Key is not null))
            Write(sources.Key!, Copy.Converted, [.. sources]);

        FeatureFile.Write(ChangesPath, output =>
        {
            foreach (var mend in mends)
                output.Add(json => WriteChange(json, mend));
            return inputs.Frame.OfOutput?.GeoJsonName;
        });
    }

    private static (Copy Copy, string Extension) CopyOf(InputFile file) =>
        file.Source switch
        {
            JsonSource { IsLineByLine: true } => (Copy.JsonLines, file.Extension),
            JsonSource json when !json.MoveNext() || json.IsGeoJson => (Copy.GeoJson, file.Extension == ".json" ? ".json" : ".geojson"),
            CsvSource => (Copy.Csv, file.Extension == "" ? ".csv" : file.Extension),
            ShapefileSource { Shapes.Type: < 30 } => (Copy.Shapefile, ".shp"),
            GeoPackageSource { KeyColumn: not null } => (Copy.GeoPackage, ".gpkg"),
            GeoPackageSource => (Copy.Converted, $".{file.Layer!.Name}.gpkg"),
            GdalSource { Driver: GdalSource.FlatGeobuf } => (Copy.Converted, ".fgb"),
            GdalSource or PostGisSource or ParquetSource => (Copy.Converted, $".{file.Layer!.Name}.gpkg"),
            _ => (Copy.Converted, $".{file.Layer!.Name}.geojson"),
        };

    private MendedFile[] FilesWith(IReadOnlyList<Mend> mends)
    {
        var changed = mends.ToLookup(mend => mend.Layer, mend => mend.Id);
        return [.. inputs.Plans.Select(plan => new MendedFile(plan, [.. changed[plan.Layer!.Name]], inputs))];
    }

    /// <summary>What goes into the folder. Layers from one GeoPackage share its copy.</summary>
    private IEnumerable<(string Path, Copy Copy, MendedFile[] Sources)> Copies(MendedFile[] files) =>
        from file in folder is null ? [] : files
        let target = file.Look(input => (Stem: DatabaseUrl.IsOne(input.Path) ? "database" : input.Stem, Format: CopyOf(input)))
        let sharing = target.Format.Copy == Copy.GeoPackage ? (object)file.Plan.Path : file
        group file by (target, sharing) into copy
        select (
            Path.Combine(folder!, copy.Key.target.Stem + copy.Key.target.Format.Extension),
            copy.Key.target.Format.Copy,
            copy.ToArray()
        );

    /// <summary>A GeoPackage takes every layer. In other formats, each after the first has its name added to the file's.</summary>
    private string? OutputFor(InputPlan plan)
    {
        if (request.Output is not { } path || plan == inputs.Plans[0])
            return request.Output;

        int number = inputs.Plans.TakeWhile(other => other != plan).Count(other => other.Layer == plan.Layer) + 1;
        if (number == 1 && OutputFile.ExtensionOf(path) == ".gpkg")
            return path;
        return Path.ChangeExtension(path, $"{plan.Layer!.Name}{(number == 1 ? "" : number)}{Path.GetExtension(path)}");
    }

    private void Write(string path, Copy copy, MendedFile[] sources)
    {
        Action<string>? write = copy switch
        {
            Copy.GeoJson => staged => TextCopies.WriteGeoJson(staged, sources[0]),
            Copy.JsonLines => staged => TextCopies.WriteJsonLines(staged, sources[0]),
            Copy.Csv => staged => TextCopies.WriteCsv(staged, sources[0]),
            Copy.Shapefile => staged => BinaryCopies.WriteShapefile(staged, sources[0]),
            Copy.GeoPackage => staged => BinaryCopies.WriteGeoPackage(staged, sources),
            _ => null,
        };
        inputs.Terminal.WithProgress(
            $"Writing {path}",
            () => null,
            sharesScreen: false,
            () =>
            {
                if (write is null)
                    Convert(path, sources);
                else
                    StagedFiles.Write(path, write);
            }
        );
        inputs.Terminal.Note($"{path} has {string.Join(" and ", sources.Select(file => $"'{file.Plan.Layer!.Name}'"))}.");
    }

    private void Convert(string path, MendedFile[] sources)
    {
        var tables = Array.ConvertAll(sources, file => file.ToTable());
        try
        {
            OutputFile.Write(path, tables, inputs.Terminal);
        }
        finally
        {
            Array.ForEach(tables, table => table.Dispose());
        }
    }

    private void WriteChange(Utf8JsonWriter json, Mend mend)
    {
        json.WriteStartObject("properties");
        json.WriteString("rule", mend.Rule);
        json.WriteString("layer", mend.Layer);
        json.WriteString("feature", mend.Id);
        json.WriteString("change", mend.Change);
        json.WriteNumber("area", mend.Area);
        json.WriteEndObject();
        JsonWriter.WriteGeometry(json, inputs.Frame.ToOutput(mend.Geometry), Geometries.GeoJson);
    }
}
