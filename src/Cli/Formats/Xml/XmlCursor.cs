using System.Xml;
using System.Xml.Linq;

namespace TopologyDsl.Cli;

/// <summary>Walks XML by local names, since versions and vendors differ in their namespaces far more than in their elements.</summary>
internal sealed class XmlCursor : IDisposable
{
    private const int MostNesting = 200;

    private readonly XmlReader _reader;

    public XmlCursor(TextReader text)
    {
        while (text.Peek() is ' ' or '\t' or '\r' or '\n')
            text.Read();

        // Exports often use these prefixes without declaring them.
        var names = new NameTable();
        var prefixes = new XmlNamespaceManager(names);
        Array.ForEach(["gx", "xsi", "atom", "gpxtpx", "gpxx"], prefix => prefixes.AddNamespace(prefix, prefix));
        var settings = new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Ignore,
            CloseInput = true,
            IgnoreWhitespace = true,
            NameTable = names,
        };
        _reader = XmlReader.Create(text, settings, new XmlParserContext(names, prefixes, null, XmlSpace.None));
    }

    public string Name => _reader.LocalName;

    public int Depth => _reader.Depth;

    public int Line => ((IXmlLineInfo)_reader).LineNumber;

    /// <summary>Goes to the start of the next element, at any depth.</summary>
    public bool NextElement()
    {
        while (Read())
        {
            if (_reader.NodeType == XmlNodeType.Element)
                return true;
        }
        return false;
    }

    /// <summary>The element in hand with all that is in it, and no namespaces.</summary>
    public XElement Load()
    {
        XElement holder = new("holder");
        var current = holder;
        do
        {
            if (_reader.NodeType is XmlNodeType.Text or XmlNodeType.CDATA)
                current.Add(_reader.Value);
            else if (_reader.NodeType == XmlNodeType.EndElement)
                current = current.Parent!;
            else if (_reader.NodeType == XmlNodeType.Element)
                current = Open(current);
        } while (current != holder && Read());
        return (XElement)holder.FirstNode!;
    }

    public void Dispose() => _reader.Dispose();

    /// <returns>The element that takes what comes next.</returns>
    private XElement Open(XElement parent)
    {
        var element = new XElement(Name);
        bool isEmpty = _reader.IsEmptyElement;
        while (_reader.MoveToNextAttribute())
        {
            if (_reader.NamespaceURI.Length == 0)
                element.SetAttributeValue(Name, _reader.Value.Trim());
        }
        parent.Add(element);
        return isEmpty ? parent : element;
    }

    private bool Read() =>
        _reader.Read() && (Depth <= MostNesting ? true : throw new XmlException($"Its elements are nested more than {MostNesting} deep."));
}
